"""The resilient link measures its channel over all its frames, not just one for each codeword."""

from typing import Any

from ...captures.recording import Recording
from ...codes.qc_ldpc import RATES
from ...progress import ProgressBar
from ...receive.reception import Reception
from ...report.page import Page
from ...report.reporter import PulseReporter
from ...transport.messages import Message


class ResilientReporter(PulseReporter):
    def results(self, reception: Reception) -> dict[str, Any]:
        heard = {log.link.framing.variant for log in reception.all_logs if log.on_air.any()}
        return {"rates": [RATES[variant] for variant in sorted(heard)]}

    def describe(self, result: dict[str, Any]) -> list[str]:
        return [f"code rate {' and '.join(result['rates'])}"] if result["rates"] else []

    def page(
        self,
        reception: Reception,
        parts: list[Recording],
        sent: Message | None,
        result: dict[str, Any],
        bar: ProgressBar,
    ) -> Page:
        from ...diagnosis.diagnose import diagnose
        from ...report.pulse_page import pulse_page
        from .plots import fading_of, span_plot

        diagnosis = diagnose(reception, parts, bar)
        log = max(reception.logs, key=lambda log: log.measurements.frames)
        if not log.measurements.amplitude > 0:
            return pulse_page(reception, parts, result, diagnosis, None, [], None)
        fading = fading_of(log)
        return pulse_page(
            reception, parts, result, diagnosis, None, [span_plot(log, fading)], fading
        )


REPORTER = ResilientReporter()
