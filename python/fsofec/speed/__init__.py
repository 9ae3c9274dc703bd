"""Measuring how fast the decoders, the front end and whole links run."""
