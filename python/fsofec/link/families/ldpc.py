"""code.family = ldpc"""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from ... import bindings
from ...codes import ldpc_code
from .base import Codec, Family, Length, Word32


class Ldpc(Family):
    matrix: str = "regular"
    n: Length | None = None
    k: Length | None = None
    column_weight: Annotated[int, Field(ge=2, le=16)] = 3
    seed: Word32 = 1
    decoder: Literal["sum-product", "layered", "quantized"] = "sum-product"
    iterations: Annotated[int, Field(ge=1, le=10000)] = 50
    bits: Annotated[int, Field(ge=2, le=16)] = 8
    llr_range: Annotated[float, Field(ge=0.5, le=64)] = 8.0
    gallager_cap: Annotated[float, Field(ge=0.5, le=64)] = 8.0

    file_keys: ClassVar = {"matrix": ("regular", "gallager")}
    voids: ClassVar = {"matrix": ("n", "k")}

    def build(self, skip_hopeless: bool) -> Codec:
        code = ldpc_code(self.matrix, self.n, self.k, self._check(), self.column_weight, self.seed)
        quantization = self.bits, self.llr_range, self.gallager_cap
        return Codec(
            code.n,
            code.k,
            lambda: bindings.LdpcEncoder(code),
            lambda: bindings.LdpcDecoder(
                code, self.decoder, self.iterations, skip_hopeless, *quantization
            ),
            code.positions[: code.k],
        )
