"""Measuring any two-level capture."""
