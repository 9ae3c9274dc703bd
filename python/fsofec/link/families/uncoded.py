"""code.family = none"""

from typing import Annotated

from pydantic import Field

from ... import bindings
from ...errors import InputError
from .base import Codec, Family

# With no code to decode, a word may be a whole frame.
Length = Annotated[int, Field(ge=1, le=2**23)]


class Uncoded(Family):
    n: Length | None = None
    k: Length | None = None

    def build(self, skip_hopeless: bool) -> Codec:
        crc = self._check()
        k = self.k or (self.n or 2048) - crc.width
        if k < 1 or self.n not in (None, k + crc.width):
            raise InputError(f"with no code, n must be k plus the {crc.width} CRC bits")
        return Codec(
            k + crc.width,
            k,
            lambda: bindings.UncodedEncoder(k, crc),
            lambda: bindings.UncodedDecoder(k, crc),
            range(k),
        )
