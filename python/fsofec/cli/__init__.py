"""The `fsofec` command. Each command imports what it needs when it runs, so help is quick."""

import sys

from typer import Typer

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

app = Typer(
    help="Forward error correction for free-space optical links.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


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
    app.command()(command)
app.add_typer(live.app, name="live")


def run() -> None:
    try:
        app(prog_name="fsofec")
    except InputError as error:
        console.note(f"error: {error}")
        sys.exit(2)
