"""The keys of an OFDM profile. Stored profiles rely on every default here."""

from typing import Annotated, Literal

from pydantic import Field

from ...link.schema import Frame, Rate, ReceiverSettings, Waveform
from ...link.section import Section

# OfdmFormat has the limits, which depend on one another.
Count = Annotated[int, Field(ge=0, le=2**24)]


class Carriers(Waveform):
    symbol_rate: Rate = 12e9
    sample_rate: Rate = 12e9
    qam: Count = 16
    fft_size: Count = 512
    empty_carriers: Count = 8
    carriers: Count = 128
    cyclic_prefix: Count = 16
    bias: float = 0.5
    clipping_db: float = 11.0


class OfdmFrame(Frame):
    training_symbols: Count = 4
    data_symbols: Count = 64


class OfdmReceiver(ReceiverSettings):
    csi: Literal["per-carrier", "average", "genie"] = "per-carrier"
    llr: Literal["exact", "max-log"] = "exact"


class FrontEndKeys(Section):
    bandwidth: Annotated[float, Field(ge=0)] = 0.0
    drive: Annotated[float, Field(ge=0, le=1)] = 0.0
