"""fsofec convert"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from . import console, options


def convert(
    capture: Annotated[Path, Argument(help="A scope capture or a waveform file.")],
    output: Annotated[Path, Option("-o", "--output", help="Its ending picks the format.")],
    channel: Annotated[
        str | None, Option("--channel", metavar="NAME", help="Write one channel; default: all.")
    ] = None,
    segment: Annotated[
        int | None, Option("--segment", metavar="N", help="The segment to write, counted from 1.")
    ] = None,
    sample_rate: options.SampleRate = None,
    sample_type: options.SampleType = None,
    json: options.Json = False,
) -> None:
    """Write a capture in another format."""
    from ..captures import open_capture
    from ..captures.conversion import check_conversion, convert_capture

    check_conversion(capture, output)
    with console.progress("opening") as progress:
        opened = open_capture(capture, sample_type=sample_type, progress=progress)
    with console.progress("converting") as progress:
        result = convert_capture(
            opened,
            output,
            channel=channel,
            segment_number=segment,
            sample_rate=sample_rate,
            progress=progress,
        )
    for warning in result.warnings:
        console.warn(warning)
    if json:
        console.print_json(asdict(result))
    else:
        console.say(str(result))
