"""The keys that all link profiles have. Stored profiles rely on every default here."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from ..codes.threads import MAX_THREADS
from ..registry import PLAIN_LAYOUT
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
    threads: Annotated[int, Field(ge=0, le=MAX_THREADS)] = 0


class Outer(Section):
    """The erasure code across codewords. An overhead of 0 turns it off."""

    overhead: Annotated[float, Field(ge=0, le=4)] = 0.0
    symbols: Annotated[int, Field(ge=16, le=13000)] = 10_000
    latency: Annotated[float, Field(gt=0, le=3600)] = 0.5
    power_threshold: Annotated[float, Field(ge=0, lt=1)] = 0.0


@dataclass(frozen=True)
class Profile:
    """Each scheme extends the sections with keys of its own. `channel` is for simulation."""

    waveform: Waveform
    frame: Frame
    interleaver: Section
    code: CodeSection
    receiver: ReceiverSettings
    channel: Section
    outer: Outer
