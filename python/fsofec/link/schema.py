"""The keys of a link profile. Stored profiles rely on every default here."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from .families import CodeSection
from .section import Section

FORMAT = 1
SLOTS_PER_BIT = {"ook": 1, "ppm": 2}

Rate = Annotated[float, Field(ge=1e-3, le=1e13)]


def _digits(value: object) -> object:
    return str(value) if type(value) is int else value


def _digits_if_long(value: object) -> object:
    return _digits(value) if len(str(value)) >= 16 else value


class Waveform(Section):
    modulation: Literal["ook", "ppm"] = "ook"
    symbol_rate: Rate = 10e6
    sample_rate: Rate = 50e6
    subcarrier: Annotated[float, Field(ge=0)] = 0.0


class Frame(Section):
    # Bits written without quotes arrive as a number.
    preamble: Annotated[int | str | list[int], BeforeValidator(_digits_if_long)] = 256
    repeat_preamble: bool = True
    pilot_length: Annotated[int, Field(ge=0, le=16384)] = 128
    pilot_spacing: Annotated[int, Field(ge=1, le=2**23)] = 512
    pilot_pattern: Annotated[str | list[int], BeforeValidator(_digits)] = "01"


class Interleaver(Section):
    depth: Annotated[int, Field(ge=1, le=2**16)] = 10
    shuffle: bool = True


class ReceiverSettings(Section):
    csi: Literal["tracking", "pilot", "none", "genie"] = "tracking"


@dataclass(frozen=True)
class Profile:
    waveform: Waveform
    frame: Frame
    interleaver: Interleaver
    code: CodeSection
    receiver: ReceiverSettings
