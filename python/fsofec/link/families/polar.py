"""code.family = polar"""

from typing import Annotated, ClassVar

from pydantic import Field

from ... import bindings
from ...codes import polar_code
from ...codes.polar import CONSTRUCTIONS
from ...codes.weight import DEFAULT_BETA
from .base import Codec, Family, Length


class Polar(Family):
    n: Length = 2048
    k: Length = 1000
    crc: str | int = "crc24c"
    construction: str = "ga"
    design_snr_db: float = 5.0
    design_rytov: Annotated[float, Field(ge=0)] = 0.0
    design_tilt_db: Annotated[float, Field(ge=-40, le=40)] = 0.0
    beta: float = DEFAULT_BETA
    systematic: bool = False
    bit_reversed: bool = True
    shared_bits: Annotated[int, Field(ge=0)] = 0
    list_size: Annotated[int, Field(ge=1, le=64)] = 32
    adaptive: bool = True

    file_keys: ClassVar = {"construction": tuple(CONSTRUCTIONS)}

    def build(self, skip_hopeless: bool) -> Codec:
        code = polar_code(
            self.n,
            self.k,
            self._check(),
            self.construction,
            self.design_snr_db,
            self.systematic,
            self.bit_reversed,
            self.beta,
            self.design_rytov,
            self.shared_bits,
        )
        return Codec(
            code.n,
            code.k,
            lambda: bindings.PolarEncoder(code),
            lambda: bindings.PolarDecoder(code, self.list_size, self.adaptive, skip_hopeless),
        )
