"""fsofec rx"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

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
    link: options.Link = options.DEFAULT_LINK,
    overrides: options.Overrides = None,
    sample_rate: options.SampleRate = None,
    sample_type: options.SampleType = None,
    channel: options.Channel = None,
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
    from ..link import load_link
    from ..link.reception import Reception
    from ..link.transport import read_message
    from ..offline import recover
    from ..offline.columns import received_stretches
    from ..offline.pattern import PrbsMessage
    from ..report.reporter import reporter_of

    if prbs and (output or reference):
        raise InputError("--prbs counts errors in a test pattern, so it takes no -o or --reference")
    if not (prbs or output):
        raise InputError("give -o, the file to write")
    outputs = list(filter(None, [output, report, without_fec]))
    for index, path in enumerate(outputs):
        check_output(path, *captures, *filter(None, [reference]))
        if path.resolve() in [earlier.resolve() for earlier in outputs[:index]]:
            raise InputError(f"cannot write {path}: it is also the payload's output or the report")
    loaded = load_link(link, overrides)
    sent = read_message(loaded, reference, raw) if reference else None
    if prbs:
        sent, raw = PrbsMessage(loaded), True
    with console.progress("opening") as progress:
        opened = [
            open_capture(path, sample_type=sample_type, progress=progress) for path in captures
        ]
    parts = [
        part
        for capture in opened
        for part in received_stretches(capture, loaded, channel, sample_rate, console.warn)
    ]
    reception = Reception(loaded, raw, sent is not None, bool(report), bool(without_fec) or None)
    with console.progress("decoding") as progress:
        recover.decode(reception, parts, progress)
    if output:
        recover.save(reception, output)
    if without_fec and reception.uncoded is not None:
        recover.save(reception.uncoded, without_fec)
        if reception.uncoded.payload() is None:
            console.warn(f"without decoding no segment is intact, so {without_fec} was not written")
    for capture in opened:
        for warning in capture.warnings:
            console.warn(f"{capture.path}: {warning}")
    reporter = reporter_of(loaded)
    result = recover.results(reception, sent) | reporter.results(reception) | {"diagnosis": []}
    if prbs:
        result |= recover.pattern_results(result)
    if sent is not None:
        result |= reporter.against(reception, sent)
    if report:
        from ..report.sources import source_rows

        page = reporter.page(reception, parts, sent, result, console.progress)
        page.add_table("Captures", source_rows(parts))
        page.write(report)
        result["diagnosis"] = [] if result["complete"] else page.findings
    elif not result["complete"]:
        result["diagnosis"] = reporter.explain(reception, parts, console.progress)
    for finding in result["diagnosis"]:
        console.note(finding)
    if json:
        console.print_json(result)
    else:
        console.say("\n".join([recover.describe(result, output), *reporter.describe(result)]))
    raise Exit(0 if result["complete"] else 1)
