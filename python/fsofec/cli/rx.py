"""fsofec rx"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from .. import registry
from ..errors import InputError
from ..files import check_output
from . import console, options


def rx(
    captures: Annotated[
        list[Path], Argument(help="One or more captures of the same transmission.")
    ],
    output: Annotated[
        Path | None, Option("--output", "-o", help="The file to write; not with --prbs.")
    ] = None,
    link: Annotated[
        str | None,
        Option(
            help="A built-in link or a TOML profile. "
            "Default: the one that the capture carries, or else the built-in one that it shows."
        ),
    ] = None,
    overrides: options.Overrides = None,
    sample_rate: options.SampleRate = None,
    sample_type: options.SampleType = None,
    channel: options.Channel = None,
    time_tags: Annotated[
        float | None,
        Option(metavar="SECONDS", help="The captures hold photons' arrival times, in this unit."),
    ] = None,
    raw: options.Raw = False,
    reference: Annotated[
        Path | None, Option(help="The payload that was sent, to count errors against.")
    ] = None,
    prbs: Annotated[
        bool, Option("--prbs", help="mdm links: count errors against the pattern of tx --prbs.")
    ] = False,
    report: options.Report = None,
    without_fec: Annotated[
        Path | None, Option(metavar="FILE", help="Also write what arrives with no decoding.")
    ] = None,
    json: options.Json = False,
) -> None:
    """Get the payload back from captures. Exits with 1 if it is incomplete."""
    from ..captures import open_capture
    from ..captures.time_tags import TimeTags
    from ..link import load_link
    from ..offline import recover
    from ..offline.receiving import Receiving
    from ..receive.results import left_out
    from ..report.outcome import Request

    if prbs and (output or reference):
        raise InputError("--prbs counts errors in a test pattern, so it takes no -o or --reference")
    if not (prbs or output):
        raise InputError("give -o, the file to write")
    outputs = list(filter(None, [output, report, without_fec]))
    for index, path in enumerate(outputs):
        check_output(path, *captures, *filter(None, [reference]))
        if path.resolve() in [earlier.resolve() for earlier in outputs[:index]]:
            raise InputError(f"cannot write {path}: it is also the payload's output or the report")
    named = None if link is None else load_link(link, overrides)
    if time_tags is not None:
        if sample_rate is not None:
            raise InputError("time tags have no --sample-rate; --time-tags gives their unit")
        named = (named or load_link(registry.time_tag_link(), overrides)).for_time_tags()

    request = Request(raw, reference, prbs, report, bool(without_fec))
    with console.progress("opening") as progress:
        opened = [
            open_capture(path, sample_type=sample_type, progress=progress)
            if time_tags is None
            else TimeTags(path, time_tags, sample_type, channel)
            for path in captures
        ]
    receiving = Receiving(opened, channel, sample_rate, request.reception, console.progress)
    if named:
        decoded = receiving.with_link(named)
    else:
        decoded = receiving.with_any_link(overrides or (), console.note, console.warn)
    reception = decoded.reception
    for warning in (*decoded.warnings, *left_out(reception)):
        console.warn(warning)
    if output:
        recover.save(reception, output)
    if without_fec and reception.uncoded and not recover.save(reception.uncoded, without_fec):
        console.warn(f"without decoding no segment is intact, so {without_fec} was not written")
    for capture in opened:
        for warning in capture.warnings:
            console.warn(f"{capture.path}: {warning}")
    outcome = request.conclude(reception, decoded.parts, console.progress)
    for finding in outcome.result["diagnosis"]:
        console.note(finding)
    if json:
        console.print_json(outcome.result)
    else:
        console.say(outcome.describe(output))
    raise Exit(0 if reception.complete else 1)
