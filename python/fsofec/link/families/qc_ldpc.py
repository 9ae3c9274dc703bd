"""code.family = qc-ldpc"""

from typing import Annotated, ClassVar

from pydantic import BeforeValidator, Field

from ... import bindings
from ...codes.qc_ldpc import DEFAULT_RATE, MATRICES, OWN_MATRIX, qc_ldpc_code
from .base import Codec, Family, Length

Columns = Annotated[tuple[Annotated[int, Field(ge=0, le=65536)], ...], Field(strict=False)]


class QcLdpc(Family):
    rate: Annotated[str, BeforeValidator(str)] = DEFAULT_RATE
    iterations: Annotated[int, Field(ge=1, le=10000)] = 50
    matrix: str = OWN_MATRIX
    lift: Length | None = None
    punctured: Columns | None = None
    shortened: Columns | None = None
    n: Length | None = None
    k: Length | None = None

    file_keys: ClassVar = {"matrix": MATRICES}
    voids: ClassVar = {"matrix": ("lift", "punctured", "shortened", "n", "k")}

    def build(self, skip_hopeless: bool) -> Codec:
        columns = self.punctured, self.shortened or ()
        code = qc_ldpc_code(
            self.rate, self.matrix, self.lift, *columns, self.n, self.k, self._check()
        )
        return Codec(
            code.n,
            code.k,
            lambda: bindings.QcLdpcEncoder(code),
            lambda: bindings.QcLdpcDecoder(code, self.iterations, skip_hopeless),
        )
