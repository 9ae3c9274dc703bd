"""fsofec info"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument

from . import console, options


def info(
    capture: Annotated[Path, Argument(help="A scope capture or a waveform file.")],
    channel: options.Channel = None,
    sample_rate: options.SampleRate = None,
    sample_type: options.SampleType = None,
    json: options.Json = False,
) -> None:
    """Say what a capture holds."""
    from ..captures import open_capture
    from ..captures.summary import summarize

    with console.progress("opening") as progress:
        opened = open_capture(capture, sample_type=sample_type, progress=progress)
    with console.progress("reading") as progress:
        summary = summarize(opened, channel, sample_rate, progress)
    for warning in opened.warnings:
        console.warn(f"{capture}: {warning}")
    if json:
        console.print_json({**asdict(summary), "warnings": opened.warnings})
    else:
        console.say(str(summary))
