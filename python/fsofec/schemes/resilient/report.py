"""The resilient link measures its channel over all its frames, not just one for each codeword."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ...codes.qc_ldpc import RATES
from ...link.monitor import snr_db
from ...link.reception import Reception
from ...link.transport import Message
from ...offline.stretch import Stretch
from ...report.reporter import Reporter

if TYPE_CHECKING:
    from ...analysis.analyze import Stages
    from ...report.page import Page


class ResilientReporter(Reporter):
    def results(self, reception: Reception) -> dict[str, Any]:
        heard = {log.link.mode for log in reception.all_logs if log.on_air.any()}
        results: dict[str, Any] = {"rates": [RATES[mode] for mode in sorted(heard)]}
        totals = [log.measurements for log in reception.logs if log.measurements.amplitude > 0]
        if totals:
            measures = [
                (
                    snr_db(own.amplitude / own.frames, own.noise_variance / own.frames),
                    max(0.0, own.square_amplitude * own.frames / own.amplitude**2 - 1),
                )
                for own in totals
            ]
            snr, index = np.average(measures, axis=0, weights=[own.frames for own in totals])
            results |= {"snr_db": float(snr), "scintillation_index": float(index)}
        return results

    def describe(self, result: dict[str, Any]) -> list[str]:
        return [f"code rate {' and '.join(result['rates'])}"] if result["rates"] else []

    def page(
        self,
        reception: Reception,
        parts: list[Stretch],
        sent: Message | None,
        result: dict[str, Any],
        stage: "Stages",
    ) -> "Page":
        from ...analysis.diagnosis import diagnose
        from ...report.reception_page import pulse_page
        from .plots import fading_of, span_plot

        diagnosis = diagnose(reception, parts, stage)
        log = max(reception.logs, key=lambda log: log.measurements.frames)
        if not log.measurements.amplitude > 0:
            return pulse_page(reception, parts, result, diagnosis, None, [], None)
        fading = fading_of(log)
        return pulse_page(
            reception, parts, result, diagnosis, None, [span_plot(log, fading)], fading
        )


REPORTER = ResilientReporter()
