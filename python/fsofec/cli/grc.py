"""fsofec grc"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .. import companion
from . import console


def grc(
    flowgraph: Annotated[Path | None, Argument(help="A .grc file to open.")] = None,
    examples: Annotated[
        Path | None,
        Option(
            metavar="DIR", help="Copy the example flowgraphs here; it then opens only a named one."
        ),
    ] = None,
) -> None:
    """Open GNU Radio Companion with the fsofec blocks."""
    if examples is not None:
        written, kept = companion.copy_examples(examples)
        for path in kept:
            console.warn(f"{path} has been changed, so it was left alone")
        console.say("\n".join(map(str, written)))
    if examples is None or flowgraph is not None:
        companion.open_companion(flowgraph)
