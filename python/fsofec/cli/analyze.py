"""fsofec analyze"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from . import console, options


def analyze(
    capture: Annotated[Path, Argument(help="A capture of any two-level signal.")],
    sample_rate: options.SampleRate = None,
    sample_type: options.SampleType = None,
    channel: options.Channel = None,
    segment: Annotated[
        int | None, Option(metavar="N", help="One segment, counted from 1; default: all.")
    ] = None,
    symbol_rate: Annotated[
        float | None, Option(metavar="HZ", help="Within 1%; default: found from the signal.")
    ] = None,
    prbs: Annotated[
        int | None, Option(metavar="N", help="Count errors against PRBS 7, 9, 15, 23 or 31.")
    ] = None,
    bits: Annotated[
        Path | None, Option(metavar="OUT.npy", help="Save the bits, one a byte.")
    ] = None,
    save_trace: Annotated[
        Path | None, Option(metavar="OUT.csv", help="Save the fading, for channel --trace.")
    ] = None,
    report: options.Report = None,
    json: options.Json = False,
) -> None:
    """Measure a signal's clock, SNR, errors and fading. Exits with 1 if there is none."""
    from ..analysis import results
    from ..analysis.analyze import analyze, choose_segments
    from ..captures import open_capture
    from ..captures.recording import recordings
    from ..diagnosis.samples import analysis_findings

    results.check_outputs(capture, bits, save_trace, report)
    with console.progress("opening") as progress:
        opened = open_capture(capture, sample_type=sample_type, progress=progress)
    parts = recordings(opened, channel, sample_rate, None, console.warn)
    parts = choose_segments(parts, segment, needs_one=bool(bits or save_trace))
    analysis = analyze(parts, console.progress, symbol_rate, prbs, bits)
    findings = analysis_findings(analysis)
    for warning in opened.warnings:
        console.warn(f"{capture}: {warning}")
    for warning in results.save_trace(analysis, save_trace) if save_trace else ():
        console.warn(warning)
    if report:
        from ..report.analysis_page import write_analysis_report

        write_analysis_report(report, analysis, findings)
    for finding in findings:
        console.note(finding)
    if json:
        console.print_json(results.results(analysis, findings))
    else:
        console.say(results.describe(analysis))
    raise Exit(0 if analysis.succeeded else 1)
