"""The `fsofec` command. Each command imports what it needs when it runs, so help is quick."""

import sys
from typing import Annotated

from typer import Exit, Option, Typer

from ..errors import InputError
from . import (
    analyze,
    awg,
    bench,
    channel,
    console,
    construct,
    convert,
    demo,
    doctor,
    grc,
    info,
    links,
    live,
    plan,
    reproduce,
    rx,
    scope,
    sim,
    tx,
)
from .command import Command

app = Typer(
    help="Forward error correction for free-space optical links.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _show_version(asked: bool) -> None:
    if asked:
        from ..doctor import build_info

        console.say(f"fsofec {build_info().get('version', '(not built)')}")
        raise Exit


@app.callback()
def _options(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


for command in (
    demo.demo,
    links.links,
    tx.tx,
    channel.channel,
    rx.rx,
    awg.awg,
    scope.scope,
    info.info,
    analyze.analyze,
    convert.convert,
    plan.plan,
    sim.sim,
    construct.construct,
    reproduce.reproduce,
    bench.bench,
    grc.grc,
    doctor.doctor,
):
    app.command(cls=Command)(command)
app.add_typer(live.app, name="live")


def run() -> None:
    try:
        app(prog_name="fsofec")
    except InputError as error:
        console.note(f"error: {error}")
        sys.exit(2)
