"""What is said about an OFDM reception. Analysis and plots are slow, so they load on use."""

from typing import TYPE_CHECKING, Any

from ...captures.recording import Recording
from ...progress import ProgressBar
from ...receive.reception import Reception
from ...report.page import Page
from ...report.reporter import Reporter
from ...transport.messages import Message
from .carriers import decibels
from .link import OfdmLink
from .measurements import carrier_snrs

if TYPE_CHECKING:
    from ...analysis.survey import Survey


class OfdmReporter(Reporter):
    def results(self, reception: Reception) -> dict[str, Any]:
        snrs = carrier_snrs(reception.logs)
        return {"carrier_snr_db": [] if snrs is None else decibels(snrs).tolist()}

    def describe(self, result: dict[str, Any]) -> list[str]:
        snrs = result["carrier_snr_db"]
        return [f"carriers from {min(snrs):.1f} to {max(snrs):.1f} dB"] if snrs else []

    def explain(
        self, reception: Reception, parts: list[Recording], result: dict[str, Any], bar: ProgressBar
    ) -> list[str]:
        from .findings import findings

        assert isinstance(reception.link, OfdmLink)
        mostly_good = reception.failed_codewords * 20 < reception.codewords
        return findings(reception.link, reception, None if mostly_good else _survey(parts, bar))

    def page(
        self,
        reception: Reception,
        parts: list[Recording],
        sent: Message | None,
        result: dict[str, Any],
        bar: ProgressBar,
    ) -> Page:
        from ...report.codewords import gather
        from ...report.reception_page import add_payload, opening_page, result_rows
        from ...report.signal_plots import outline_plot
        from . import plots
        from .findings import findings

        link, seen = reception.link, _survey(parts, bar)
        assert isinstance(link, OfdmLink)
        page = opening_page(parts, result, findings(link, reception, seen))
        words = gather(reception, parts, sent)
        page.add_table("Measurements", plots.link_rows(link) + result_rows(link, result, words))
        add_payload(page, reception)
        if (snrs := carrier_snrs(reception.logs)) is not None:
            constellations = plots.constellation_plots(link, reception.logs)
            page.add_images("Carriers", plots.snr_plot(link, snrs), *constellations)
        if words:
            page.add_images("Codewords", plots.codeword_plot(words))
        page.add_images("Signal", outline_plot(seen))
        return page


def _survey(parts: list[Recording], bar: ProgressBar) -> "Survey":
    """Of the first capture."""
    from ...analysis.survey import survey

    with bar("diagnosing") as progress:
        return survey([part for part in parts if part.capture is parts[0].capture], progress)


REPORTER = OfdmReporter()
