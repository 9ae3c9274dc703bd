"""The OICETS link is reported with and without its decoder, as the paper's receiver showed it."""

import math
from typing import Any

from ...captures.recording import Recording
from ...link import Link
from ...progress import ProgressBar
from ...receive.reception import Reception
from ...report.page import Page
from ...report.reporter import PulseReporter
from ...transport.messages import Message


class OicetsReporter(PulseReporter):
    def compares_uncoded(self, link: Link) -> bool:
        return link.codec.positions is not None

    def results(self, reception: Reception) -> dict[str, Any]:
        bits, errors = (sum(log.measurements[i] for log in reception.logs) for i in range(2))
        heard = [log for log in reception.all_logs if log.on_air.any()]
        results: dict[str, Any] = {
            "modes": sorted({log.link.framing.variant + 1 for log in heard}),
            "pilot_bits": bits,
            "pilot_errors": errors,
            "pilot_ber": errors / bits if bits else math.nan,
        }
        if reception.uncoded is not None:
            passed = [log.counted & ~log.failed & log.whole[:, None] for log in heard]
            pairs = list(zip(heard, passed, strict=True))
            coded_bits = sum(int(own.sum()) * log.link.n for log, own in pairs)
            corrected = sum(int(log.corrected_bits[own].sum()) for log, own in pairs)
            results["ber_before_decoding"] = corrected / coded_bits if coded_bits else math.nan
            if not reception.raw:
                results["missing_bytes_without_fec"] = _missing_bytes(reception, reception.uncoded)
        return results

    def describe(self, result: dict[str, Any]) -> list[str]:
        lines = [f"mode {' and '.join(map(str, result['modes']))}"] if result["modes"] else []
        if not math.isnan(ber := result.get("ber_before_decoding", math.nan)):
            lines.append(f"without FEC: BER {ber:.3g} in the codewords that decoded")
            if (missing := result.get("missing_bytes_without_fec")) is not None:
                lines[-1] += f", and {missing:,} bytes missing"
        if result["pilot_bits"]:
            lines.append(
                f"PN15 pilot: BER {result['pilot_ber']:.3g} "
                f"({result['pilot_errors']:,} of {result['pilot_bits']:,} bits)"
            )
        return lines

    def page(
        self,
        reception: Reception,
        parts: list[Recording],
        sent: Message | None,
        result: dict[str, Any],
        bar: ProgressBar,
    ) -> Page:
        from ...diagnosis.diagnose import diagnose
        from ...report.codewords import gather
        from ...report.pulse_page import pulse_fading, pulse_page
        from .plots import codeword_plot, frame_ber_plot, pictures

        diagnosis, words = diagnose(reception, parts, bar), gather(reception, parts, sent)
        plots, fading = ([codeword_plot(words)], pulse_fading(words)) if words else ([], None)
        page = pulse_page(reception, parts, result, diagnosis, words, plots, fading)
        if lines := self.describe(result):
            page.add_table("OICETS frames", [_row(line) for line in lines])
        if reception.uncoded is not None:
            images = *pictures(reception, reception.uncoded), frame_ber_plot(reception, sent)
            page.add_images("With and without FEC", *images)
        return page


def _row(line: str) -> tuple[str, str]:
    name, _, value = line.partition(": " if ": " in line else " ")
    return name, value


def _missing_bytes(decoded: Reception, uncoded: Reception) -> int:
    return max(0, decoded.sizes()[0] - uncoded.sizes()[1])


REPORTER = OicetsReporter()
