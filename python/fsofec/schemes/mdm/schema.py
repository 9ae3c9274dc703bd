"""The keys of a DP-QPSK profile. Stored profiles rely on every default here."""

from typing import Annotated, Literal

from pydantic import Field, field_validator
from pydantic_core import PydanticCustomError

from ...link.schema import Frame, Rate, ReceiverSettings, Waveform
from ...link.section import Section

Channels = Annotated[int, Field(ge=1, le=16)]
Symbols = Annotated[int, Field(ge=0, le=2**17)]
Hertz = Annotated[float, Field(ge=0, le=1e13)]
Seconds = Annotated[float, Field(gt=0, le=1e6)]

_LARGEST_R0 = 0.1


class Modes(Waveform):
    symbol_rate: Rate = 34.4615e9
    sample_rate: Rate = 50e9
    roll_off: Annotated[float, Field(ge=0.05, le=1)] = 0.1
    channels: Channels = 10


class TrainedFrame(Frame):
    length: Symbols = 20000
    training: Symbols = 1680
    pilot_spacing: Annotated[int, Field(ge=1, le=63)] = 9
    mode_delay: Symbols = 280


class MimoReceiver(ReceiverSettings):
    csi: Literal["pilot", "genie"] = "pilot"
    channels: Channels = 12
    detector: Literal["mmse", "sic"] = "sic"
    # By default soft if there is a code to use the LLRs.
    cancellation: Literal["hard", "soft"] | None = None
    taps: Annotated[int, Field(ge=1, le=31)] = 7
    linewidth: Hertz = 100e3
    tdm_delay: Seconds = 24.5e-6
    tdm_burst: Seconds = 20e-6
    tdm_dispersion: Annotated[float, Field(ge=-1e4, le=1e4)] = 0.0


class Optics(Section):
    """What `channel` and `sim` put between the ends. Lengths are in metres."""

    r0: Annotated[float, Field(ge=1e-4)] | None = None
    outer_scale: Annotated[float, Field(ge=0.01, le=1000)] = 10.0
    inner_scale: Annotated[float, Field(ge=0, le=0.01)] = 1e-4
    aperture: Annotated[float, Field(ge=1e-4, le=8.832e-3)] = 8.4e-3
    waist: Annotated[float, Field(ge=2e-4, le=4e-3)] = 0.6e-3
    mode_loss_db: Annotated[float, Field(ge=0, le=60)] = 1.0
    isi: Annotated[float, Field(ge=0, le=0.5)] = 0.003
    frequency_offset: Annotated[float, Field(ge=-1e13, le=1e13)] = 100e6
    linewidth: Hertz = 100e3

    @field_validator("r0")
    @classmethod
    def _is_in_metres(cls, r0: float | None) -> float | None:
        if r0 is not None and r0 > _LARGEST_R0:
            hint = f"it is in metres, up to {_LARGEST_R0}; {r0:g} mm is {r0:g}e-3"
            raise PydanticCustomError("metres", "{hint}", {"hint": hint})
        return r0
