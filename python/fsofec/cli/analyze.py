"""fsofec analyze"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from . import options


def analyze(
    captures: Annotated[
        list[Path], Argument(metavar="CAPTURE...", help="Of OOK or PAM. Several give one table.")
    ],
    sample_rate: options.SampleRate = None,
    sample_type: options.SampleType = None,
    channel: options.Channel = None,
    segment: Annotated[
        int | None, Option(metavar="N", help="One segment, counted from 1; default: all.")
    ] = None,
    symbol_rate: Annotated[
        float | None, Option(metavar="HZ", help="Within 1%; default: found from the signal.")
    ] = None,
    reference: Annotated[
        Path | None, Option(metavar="FILE", help="The sent bits or levels, to score equalizers on.")
    ] = None,
    reference_channel: Annotated[
        str | None,
        Option(metavar="NAME", help="Its channel; without --reference, the capture's own."),
    ] = None,
    prbs: Annotated[
        int | None, Option(metavar="N", help="What was sent is PRBS 7, 9, 15, 23 or 31.")
    ] = None,
    link: Annotated[
        str | None, Option("--link", help="Run this link's decoder on the measured soft values.")
    ] = None,
    overrides: options.Overrides = None,
    bits: Annotated[
        Path | None, Option(metavar="OUT.npy", help="Save the bits, one a byte.")
    ] = None,
    save_trace: Annotated[
        Path | None, Option(metavar="OUT.csv", help="Save the fading, for channel --trace.")
    ] = None,
    save_response: Annotated[
        Path | None, Option(metavar="OUT.csv", help="Save the pulse, for channel --response.")
    ] = None,
    report: options.Report = None,
    json: options.Json = False,
) -> None:
    """Measure a signal's clock, levels, SNR, errors and fading. Exits with 1 if there is none."""
    from ..analysis.examination import Request
    from .analyze_job import Job

    request = Request(
        channel=channel,
        sample_rate=sample_rate,
        segment=segment,
        symbol_rate=symbol_rate,
        prbs_order=prbs,
        bits_path=bits,
        needs_one_segment=bool(bits or save_trace),
        with_curves=report is not None and len(captures) == 1,
    )
    job = Job(
        captures, request, sample_type, reference, reference_channel, link, overrides,
        save_trace, save_response, report, json,
    )  # fmt: skip
    raise Exit(job.run())
