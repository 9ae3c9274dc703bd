"""Error rates by simulation: trials at two levels, and sweeps of them."""
