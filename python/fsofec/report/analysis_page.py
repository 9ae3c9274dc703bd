"""The report of `fsofec analyze`."""

from pathlib import Path

from ..analysis.analyze import Analysis
from ..analysis.results import rows
from ..units import quantity
from .fading_plots import statistics_plots, trace_plot
from .impairment_plots import add_signal
from .page import Page
from .sources import source_rows


def write_analysis_report(path: Path, analysis: Analysis, findings: list[str]) -> None:
    seen, clock, signal = analysis.survey, analysis.clock, analysis.signal
    headline = "No signal was measured."
    if signal:
        headline = (
            f"A two-level signal of {quantity(signal.symbol_rate, 'Bd', 6)}, "
            f"with an SNR of {signal.levels.snr_db:.1f} dB."
        )
    title = f"Analysis of {analysis.parts[0].capture.path.name}"
    page = Page(title, headline, analysis.succeeded, findings)
    if signal:
        page.add_table("Measurements", rows(analysis, signal))
    add_signal(page, seen, clock, signal.impairments if signal else None)
    if signal:
        page.add_images("Fading", trace_plot(signal.fading), *statistics_plots(signal.fading))
    page.add_table("Capture", source_rows(analysis.parts))
    page.write(path)
