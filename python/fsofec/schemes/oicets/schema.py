"""The keys of an OICETS profile. Stored profiles rely on every default here."""

from typing import Annotated, Literal

from pydantic import Field

from ...link.pulsed import PulseReceiver, Pulses
from ...link.schema import Frame, Rate
from ...link.section import Section


class Legs(Pulses):
    symbol_rate: Rate = 2.048e6
    sample_rate: Rate = 16.384e6
    repeater: bool = False
    downlink_symbol_rate: Rate = 24.636e6
    downlink_sample_rate: Rate = 98.544e6


class OicetsFrame(Frame):
    mode: Annotated[int, Field(ge=1, le=3)] = 1
    codewords: Annotated[int, Field(ge=1, le=65536)] | None = None


class OicetsReceiver(PulseReceiver):
    csi: Literal["tracking", "genie"] = "tracking"
    uplink_ber: Annotated[float, Field(ge=0, lt=0.5)] = 1e-3


class Uplink(Section):
    """The uplink of a simulated repeater. Its fading is the downlink's kind unless given here."""

    uplink_snr_db: Annotated[float, Field(ge=-100, le=300)] = 20.0
    uplink_si: Annotated[float, Field(ge=0)] | None = None
    uplink_coherence_time: Annotated[float, Field(ge=0)] | None = None
