"""The keys of a ccsds-hpe profile. Stored profiles rely on every default here."""

from typing import Annotated, Literal

from pydantic import Field

from ...link.families import CodeSection
from ...link.schema import Frame, Rate, ReceiverSettings, Waveform
from ...link.section import Section

ORDERS = (4, 8, 16, 32, 64, 128, 256)
REPEATS = (1, 2, 3, 4, 8, 16, 32)
RATES = ("1/3", "1/2", "2/3")


class Slots(Waveform):
    ppm_order: int = 16
    slot: Annotated[float, Field(ge=1e-12, le=1.0)] = 512e-9
    repeat: int = 1
    # The symbol rate follows from the slot. The default sample rate is four to a slot.
    symbol_rate: Rate | None = None  # type: ignore[assignment]
    sample_rate: Rate | None = None  # type: ignore[assignment]


class TransferFrames(Frame):
    length: Annotated[int, Field(ge=1, le=65536)] = 1115


class ChannelInterleaver(Section):
    rows: Annotated[int, Field(ge=1, le=7560)] = 2
    step: Annotated[int, Field(ge=0, le=2**40)] | None = None


class Scppm(CodeSection):
    rate: Literal["1/3", "1/2", "2/3"] = "1/2"
    iterations: Annotated[int, Field(ge=1, le=1000)] = 32


class HpeReceiver(ReceiverSettings):
    csi: Literal["tracking"] = "tracking"
