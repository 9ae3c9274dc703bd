"""The keys of a profile with pilots. Stored profiles rely on every default here."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from ...link.pulsed import PulseReceiver
from ...link.schema import Frame
from ...link.section import Section


def _digits(value: object) -> object:
    return str(value) if type(value) is int else value


def _digits_if_long(value: object) -> object:
    return _digits(value) if len(str(value)) >= 16 else value


class PilotFrame(Frame):
    # Bits written without quotes arrive as a number.
    preamble: Annotated[int | str | list[int], BeforeValidator(_digits_if_long)] = 256
    repeat_preamble: bool = True
    pilot_length: Annotated[int, Field(ge=0, le=16384)] = 128
    pilot_spacing: Annotated[int, Field(ge=1, le=2**23)] = 512
    pilot_pattern: Annotated[str | list[int], BeforeValidator(_digits)] = "01"


class BlockInterleaving(Section):
    depth: Annotated[int, Field(ge=1, le=2**16)] = 10
    shuffle: bool = True


class PilotReceiver(PulseReceiver):
    csi: Literal["tracking", "pilot", "none", "genie"] = "tracking"
