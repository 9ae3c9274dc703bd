"""code.family = qc-ldpc"""

from typing import Annotated

from pydantic import BeforeValidator, Field

from ... import bindings
from ...codes import qc_ldpc_code
from ...errors import InputError
from .base import Codec, CodeSection


class QcLdpc(CodeSection):
    rate: Annotated[str, BeforeValidator(str)] = "1/2"
    iterations: Annotated[int, Field(ge=1, le=10000)] = 50

    def build(self, skip_hopeless: bool) -> Codec:
        if self._check().width:
            raise InputError("a qc-ldpc code takes no CRC: its own checks are stronger")
        code = qc_ldpc_code(self.rate)
        return Codec(
            code.n,
            code.k,
            lambda: bindings.QcLdpcEncoder(code),
            lambda: bindings.QcLdpcDecoder(code, self.iterations, skip_hopeless),
        )
