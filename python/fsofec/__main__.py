"""`python -m gnuradio.fsofec` is the `fsofec` command."""

from .cli import main

main()
