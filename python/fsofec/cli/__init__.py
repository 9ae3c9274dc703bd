"""The `fsofec` command. Each command imports what it needs when it runs, so help is quick."""

import sys

from typer import Typer

from ..errors import InputError
from . import console, convert, info

app = Typer(
    help="Forward error correction for free-space optical links.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


@app.callback()
def _group() -> None:
    pass


app.command()(info.info)
app.command()(convert.convert)


def main() -> None:
    try:
        app(prog_name="fsofec")
    except InputError as error:
        console.note(f"error: {error}")
        sys.exit(2)
