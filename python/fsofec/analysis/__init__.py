"""Measuring any two-level capture, and saying why a reception failed."""
