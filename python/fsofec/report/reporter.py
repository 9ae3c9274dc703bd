"""What a scheme says about a reception."""

from typing import TYPE_CHECKING, Any

from ..link import Link
from ..link.reception import Reception
from ..link.transport import Message
from ..offline.stretch import Stretch
from ..schemes import entry

if TYPE_CHECKING:
    from ..analysis.analyze import Stages
    from .page import Page


class Reporter:
    """The defaults are for pulses. Analysis and plots are slow to import, so they load on use."""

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
        self, reception: Reception, parts: list[Stretch], result: dict[str, Any], stage: "Stages"
    ) -> list[str]:
        """Why the payload is incomplete. This and `page` withdraw misread figures from `result`."""
        from ..analysis.explain import explain

        return explain(reception, parts, result, stage)

    def page(
        self,
        reception: Reception,
        parts: list[Stretch],
        sent: Message | None,
        result: dict[str, Any],
        stage: "Stages",
    ) -> "Page":
        """`result` has the keys of `rx --json`, all but the diagnosis."""
        from ..analysis.diagnosis import diagnose
        from .reception_page import frames_page

        return frames_page(reception, parts, sent, result, diagnose(reception, parts, stage))


def reporter_of(link: Link) -> Reporter:
    found: Reporter = entry(link.scheme, "report")
    return found
