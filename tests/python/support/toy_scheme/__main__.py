"""The `fsofec` command, with one more entry in its registry."""

from gnuradio.fsofec import registry
from gnuradio.fsofec.__main__ import main

registry.SCHEMES["toy"] = "toy_scheme"
main()
