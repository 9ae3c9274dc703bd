from numpy.typing import ArrayLike

from ..arrays import Bits
from . import Decoder, Encoder

class ScppmCode:
    n: int
    k: int
    order: int
    symbols: int
    def __init__(self, order: int = 16, rate: str = "1/2") -> None: ...
    def stages(self, word: ArrayLike) -> tuple[Bits, Bits]: ...

class ScppmEncoder(Encoder):
    def __init__(self, code: ScppmCode) -> None: ...

class ScppmDecoder(Decoder):
    def __init__(self, code: ScppmCode, iterations: int = 32) -> None: ...
