"""Simulating a link: the channel's settings, trials at two levels, and sweeps of them."""
