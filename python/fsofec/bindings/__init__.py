"""The C++ classes and blocks. Only what `gnuradio.fsofec` lists is public."""

from ._native import *  # noqa: F403
