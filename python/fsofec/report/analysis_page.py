"""The report of `fsofec analyze`."""

from pathlib import Path

from ..analysis.examination import Examination
from ..analysis.reference.results import ber_text, equalizer_table
from ..analysis.results import rows
from ..units import quantity
from .equalizer_plots import error_plots, eye_plots, level_plots, response_plots
from .fading_plots import statistics_plots, trace_plot
from .impairment_plots import add_signal
from .page import Page
from .signal_plots import outline_plot
from .sources import source_rows


def write_analysis_report(path: Path, found: Examination, findings: list[str]) -> None:
    seen, signal, measured = found.survey, found.signal, found.measured
    title = f"Analysis of {found.parts[0].capture.path.name}"
    page = Page(title, _headline(found), found.succeeded, findings)
    if measurements := rows(found):
        page.add_table("Measurements", measurements)
    if measured:
        page.add_grid("Equalizers", equalizer_table(measured.comparison))
        page.add_images("Errors", *error_plots(measured.comparison))
        page.add_images("Levels", *level_plots(measured.comparison))
    if found.analysis and (signal or not measured):
        add_signal(page, seen, found.analysis.clock, signal.impairments if signal else None)
    else:
        eyes = eye_plots(measured) if measured else []
        page.add_images("Signal", *eyes, outline_plot(seen, found.has_rate))
    if measured:
        symbol_rate = seen.sample_rate / measured.period if found.has_rate else None
        plots = response_plots(measured.comparison.pulse, symbol_rate)
        page.add_images("Response to the sent symbols", *plots)
    if found.fading and found.has_rate:
        page.add_images("Fading", trace_plot(found.fading), *statistics_plots(found.fading))
    page.add_table("Capture", source_rows(found.parts, found.has_rate))
    page.write(path)


def _headline(found: Examination) -> str:
    if signal := found.signal:
        rate = quantity(signal.symbol_rate, "Bd", 6)
        if signal.is_multilevel:
            return f"A signal of {found.levels} levels and {rate}."
        return f"A two-level signal of {rate}, with an SNR of {signal.levels.snr_db:.1f} dB."
    if found.measured is None:
        return "No signal was measured."
    outcomes = found.measured.comparison.outcomes
    best = min(outcomes, key=lambda name: outcomes[name].score.errors)
    sliced, least = (
        ber_text(own.errors, own.bits) for own in (outcomes["none"].score, outcomes[best].score)
    )
    better = f", and {least} with the {best} equalizer" * (best != "none")
    return f"A signal of {found.levels} levels, with a BER of {sliced} at a plain slicer{better}."
