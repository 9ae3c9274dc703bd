"""What a scheme says about a reception. Analysis and plots are slow, so they load on use."""

from typing import Any

from .. import registry
from ..captures.recording import Recording
from ..diagnosis.counts import count_findings
from ..diagnosis.payload import payload_findings
from ..link import Link
from ..progress import ProgressBar
from ..receive.reception import Reception
from ..transport.messages import Message
from .page import Page


class Reporter:
    """The defaults go by the frames and the link's gauge, and assume nothing of the signal."""

    def compares_uncoded(self, link: Link) -> bool:
        """`rx` always tells how the link would have fared without decoding."""
        return False

    def results(self, reception: Reception) -> dict[str, Any]:
        """The scheme's own keys for `rx --json`."""
        return {}

    def against(self, reception: Reception, sent: Message) -> dict[str, Any]:
        """And those that need a reference."""
        return {}

    def describe(self, result: dict[str, Any]) -> list[str]:
        """Those keys in words."""
        return []

    def explain(
        self, reception: Reception, parts: list[Recording], result: dict[str, Any], bar: ProgressBar
    ) -> list[str]:
        """Why the payload is incomplete. This and `page` withdraw misread figures from `result`."""
        return count_findings(reception) + payload_findings(reception)

    def page(
        self,
        reception: Reception,
        parts: list[Recording],
        sent: Message | None,
        result: dict[str, Any],
        bar: ProgressBar,
    ) -> Page:
        """`result` has the keys of `rx --json`, all but the diagnosis."""
        from .reception_page import plain_page

        findings = [] if reception.complete else self.explain(reception, parts, result, bar)
        return plain_page(reception, parts, sent, result, findings)


class PulseReporter(Reporter):
    """For pulses of two levels, whose samples can be looked at for the cause of a failure."""

    def explain(
        self, reception: Reception, parts: list[Recording], result: dict[str, Any], bar: ProgressBar
    ) -> list[str]:
        from ..diagnosis.explain import explain

        return explain(reception, parts, result, bar)

    def page(
        self,
        reception: Reception,
        parts: list[Recording],
        sent: Message | None,
        result: dict[str, Any],
        bar: ProgressBar,
    ) -> Page:
        from ..diagnosis.diagnose import diagnose
        from .pulse_page import frames_page

        return frames_page(reception, parts, sent, result, diagnose(reception, parts, bar))


def reporter_of(link: Link) -> Reporter:
    found: Reporter = registry.part_of(link.scheme, "report", Reporter())
    return found
