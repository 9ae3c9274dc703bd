"""The keys of a resilient profile. Stored profiles rely on every default here."""

from typing import Annotated, Literal

from pydantic import Field

from ...link.pulsed import PulseReceiver
from ...link.section import Section


class Spreading(Section):
    span: Annotated[float, Field(ge=0, le=1e6)] = 0.25


class ResilientReceiver(PulseReceiver):
    csi: Literal["smoothed", "genie"] = "smoothed"
