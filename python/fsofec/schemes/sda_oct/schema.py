"""The keys of an sda-oct profile. Stored profiles rely on every default here."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from ... import bindings
from ...bindings import sda
from ...codes import crc_from, qc_ldpc_code
from ...link.families import Codec, CodeSection
from ...link.pulsed import PulseReceiver, Pulses
from ...link.schema import Frame, Rate
from ...link.section import Section

PAYLOAD_BITS = 8416
SCRAMBLERS = dict(zip(("A", "A+15", "B", "B+15"), sda.SCRAMBLERS, strict=True))
# These two are in the order of the C++ classes.
HEADER_ORDERS = ("117-first", "175-first")
PACKINGS = ("bytes", "bytes-low-first", "fields")


class Line(Pulses):
    symbol_rate: Rate = 2.5e9
    sample_rate: Rate = 20e9
    line_code: Literal["nrz", "manchester"] = "nrz"
    manchester_one: Literal["on-off", "off-on"] = "on-off"


class OpenPoints(Frame):
    scrambler: Annotated[str, BeforeValidator(str)] = "A"
    header_order: Literal["117-first", "175-first"] = "117-first"
    header_packing: Literal["bytes", "bytes-low-first", "fields"] = "bytes"
    word_order: Literal["big", "little"] = "big"


class PayloadCode(CodeSection):
    pl_rate: Annotated[int, Field(ge=0, le=4)] = 4
    iterations: Annotated[int, Field(ge=1, le=10000)] = 50

    def build(self, skip_hopeless: bool) -> Codec:
        k, n, crc = PAYLOAD_BITS, sda.BODIES[self.pl_rate], crc_from("crc32")
        if self.pl_rate == 0:
            return Codec(
                n,
                k,
                lambda: bindings.UncodedEncoder(k, crc),
                lambda: bindings.UncodedDecoder(k, crc),
            )
        code = qc_ldpc_code(matrix="nr-bg1", n=n, k=k, crc=crc)
        return Codec(
            n,
            k,
            lambda: bindings.QcLdpcEncoder(code),
            lambda: bindings.QcLdpcDecoder(code, self.iterations, skip_hopeless),
        )


class SdaReceiver(PulseReceiver):
    csi: Literal["tracking"] = "tracking"


class TrackingTone(Section):
    """In a simulated channel, the light is multiplied by 1 + tone_depth sin(2 pi f t)."""

    tone_depth: Annotated[float, Field(ge=0, le=1)] = 0.0
    tone_frequency: Annotated[float, Field(gt=0)] = 40e3
