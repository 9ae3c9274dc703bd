"""fsofec tx"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..errors import InputError
from ..files import check_output
from . import console, options


def tx(
    output: options.Output,
    payload: Annotated[Path | None, Argument(help="The file to send.")] = None,
    link: options.Link = options.DEFAULT_LINK,
    overrides: options.Overrides = None,
    raw: options.Raw = False,
    prbs: Annotated[
        int | None,
        Option(min=1, max=10**6, metavar="FRAMES", help="mdm links: send PRBS-15, and no file."),
    ] = None,
    sample_rate: Annotated[
        float | None, Option(metavar="HZ", help="The AWG's; default: the link's.")
    ] = None,
    amplitude: Annotated[float, Option(metavar="VOLTS", help="On level less off level.")] = 1.0,
    offset: Annotated[float, Option(metavar="VOLTS", help="The off level.")] = 0.0,
    granularity: Annotated[
        int | None, Option(metavar="SAMPLES", help="The length is a multiple of this.")
    ] = None,
    min_samples: Annotated[
        int | None, Option(metavar="SAMPLES", help="Repeat up to this length.")
    ] = None,
    json: options.Json = False,
) -> None:
    """Turn a file into a waveform. The output's ending picks the format."""
    from ..link import load_link
    from ..offline.export import Generator, export
    from ..transport.messages import PatternMessage
    from ..transport.payload_format import read_message

    if (payload is None) == (prbs is None):
        raise InputError("give either a file to send, or --prbs FRAMES")
    check_output(output, *filter(None, [payload]))
    loaded = load_link(link, overrides)
    message = read_message(loaded, payload, raw) if payload else PatternMessage(loaded, prbs or 1)
    generator = Generator(sample_rate, amplitude, offset, granularity, min_samples)
    with console.progress("writing") as progress:
        done = export(message, output, generator, progress)
    for warning in done.warnings:
        console.warn(warning)
    if json:
        console.print_json(asdict(done))
    else:
        console.say(
            f"{output}: {done.codewords:,} codewords in {done.samples:,} samples at "
            f"{done.sample_rate / 1e6:g} MS/s ({done.seconds:.4g} s)"
        )
