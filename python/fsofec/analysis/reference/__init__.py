"""Comparing a capture with the symbols that were sent."""
