"""code.family = none"""

from ... import bindings
from ...errors import InputError
from .base import Codec, CodeSection, Length


class Uncoded(CodeSection):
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
