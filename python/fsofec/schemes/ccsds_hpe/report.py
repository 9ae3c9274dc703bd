"""What is said of a reception, and its page."""

from typing import Any

from ...captures.recording import Recording
from ...progress import ProgressBar
from ...receive.reception import Reception
from ...report.page import Page
from ...report.reporter import Reporter
from ...transport.messages import Message
from ...units import counted, quantity
from .heard import best_log
from .link import hpe_link

# In slots. Less is not told from none.
_LEAST_JITTER = 0.025


class HpeReporter(Reporter):
    def results(self, reception: Reception) -> dict[str, Any]:
        link = hpe_link(reception.link)
        results: dict[str, Any] = {
            "markers": sum(log.measurements.markers for log in reception.logs)
        }
        if reception.raw:
            length, intact = reception.sizes()
            results["transfer_frames"] = length // link.frame_bytes
            results["damaged_transfer_frames"] = (length - intact) // link.frame_bytes
        if link.time_tags and reception.codewords:
            pulse = best_log(reception).measurements.pulse
            jitter = pulse.jitter * (pulse.jitter > _LEAST_JITTER)
            results |= {
                "jitter": jitter * link.slots.slot,
                "dead_time": pulse.dead_time * link.slots.slot,
            }
        return results

    def describe(self, result: dict[str, Any]) -> list[str]:
        lines = []
        if frames := result.get("transfer_frames"):
            damaged = result["damaged_transfer_frames"]
            lines.append(f"{counted(frames, 'transfer frame')}, {damaged:,} damaged")
        if timing := _timing_rows(result):
            lines.append(", ".join(map(" ".join, timing)))
        return lines

    def explain(
        self, reception: Reception, parts: list[Recording], result: dict[str, Any], bar: ProgressBar
    ) -> list[str]:
        from .findings import findings

        with bar("diagnosing"):
            return findings(reception, parts)

    def page(
        self,
        reception: Reception,
        parts: list[Recording],
        sent: Message | None,
        result: dict[str, Any],
        bar: ProgressBar,
    ) -> Page:
        from .plots import symbol_plot

        link, page = hpe_link(reception.link), super().page(reception, parts, sent, result, bar)
        slots = link.slots
        rows = [
            ("symbols", f"{slots.ppm_order}-PPM, repeat factor {slots.repeat}"),
            ("slot", quantity(slots.slot, "s", 4)),
            ("code rate", link.rate),
            ("interleaver", f"N = {link.rows:,}, B = {link.step:,}"),
            ("transfer frame", counted(link.frame_bytes, "byte")),
            ("markers found", f"{result['markers']:,}"),
        ]
        page.add_table("CCSDS format", rows + _timing_rows(result))
        page.add_images("Slots", symbol_plot(reception))
        return page


def _timing_rows(result: dict[str, Any]) -> list[tuple[str, str]]:
    names = {"jitter": "jitter", "dead_time": "dead time"}
    return [(name, quantity(result[key], "s", 2)) for key, name in names.items() if result.get(key)]


REPORTER = HpeReporter()
