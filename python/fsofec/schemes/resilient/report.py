"""The resilient link measures its channel over all its frames, not just one for each codeword."""

from typing import Any

import numpy as np

from ...codes.qc_ldpc import RATES
from ...link.monitor import snr_db
from ...link.reception import Reception
from ...report.reporter import Reporter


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


REPORTER = ResilientReporter()
