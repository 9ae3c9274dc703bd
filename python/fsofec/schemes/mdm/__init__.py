"""Coherent DP-QPSK on several spatial modes."""

# Public names, by the module that holds them.
NAMES: dict[str, str] = {}
