"""The keys that all link profiles have. Stored profiles rely on every default here."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from ..schemes import PLAIN_LAYOUT
from .families import CodeSection
from .section import Section

FORMAT = 1

Rate = Annotated[float, Field(ge=1e-3, le=1e13)]


class Waveform(Section):
    modulation: str = "ook"
    symbol_rate: Rate = 10e6
    sample_rate: Rate = 50e6


class Frame(Section):
    layout: str = PLAIN_LAYOUT


class ReceiverSettings(Section):
    csi: str = "tracking"


@dataclass(frozen=True)
class Profile:
    """Each scheme extends the sections with keys of its own. `channel` is for simulation."""

    waveform: Waveform
    frame: Frame
    interleaver: Section
    code: CodeSection
    receiver: ReceiverSettings
    channel: Section
