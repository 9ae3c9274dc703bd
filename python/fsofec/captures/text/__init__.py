"""Captures saved as text."""
