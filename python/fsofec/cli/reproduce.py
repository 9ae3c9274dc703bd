"""fsofec reproduce"""

import sys
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from . import console, options
from .sim import Scheduler, Workers, clear_status


def reproduce(
    name: Annotated[
        Literal["terrestrial", "stpo", "oicets", "indoor-ofdm", "mdm"], Argument(help="The paper.")
    ],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="For figures and tables. Default: reproduce-NAME.")
    ] = None,
    effort: Annotated[
        float, Option(min=0.001, max=1e6, help="Scales the codewords: 0.1 is quick and rough.")
    ] = 1.0,
    seed: options.Seed = 0,
    workers: Workers = None,
    scheduler: Scheduler = None,
    json: options.Json = False,
) -> None:
    """Rerun a paper's comparisons, and say which of its claims hold."""
    from ..papers import reproduce as run
    from ..sim.runner import open_runner

    folder = out or Path(f"reproduce-{name}")
    with open_runner(folder, workers, scheduler, console.status, sys.stderr.isatty()) as runner:
        outcome = run(name, runner, folder, effort, seed)
    clear_status()
    if json:
        console.print_json(outcome.as_dict())
    else:
        console.say(f"{outcome.table()}\nwrote {folder}")
