from collections.abc import Sequence

from numpy.typing import ArrayLike

from ..arrays import Bits
from . import Decoder, Encoder

LEAD: int
BODIES: list[int]
SCRAMBLERS: list[int]

class Reading:
    scrambler: int
    starts_with_175: bool
    packing: int
    def __init__(self, scrambler: int, starts_with_175: bool, packing: int, /) -> None: ...

class Heard:
    frames: int
    headers: int
    reading: Reading
    knows_packing: bool

class Framer:
    def __init__(self, reading: Reading, rate: int, inverts: bool, /) -> None: ...
    def frame(self, fields: ArrayLike, body: ArrayLike) -> Bits: ...
    def process(self, bits: ArrayLike, last: bool = True) -> Bits: ...

class framer:
    def __init__(self, reading: Reading, rate: int, inverts: bool, /) -> None: ...

class deframer:
    def __init__(
        self,
        reading: Reading,
        rate: int,
        is_manchester: bool,
        codecs: Sequence[tuple[Encoder, Decoder]],
        /,
    ) -> None: ...
    def locked(self) -> bool: ...
    def heard(self) -> Heard: ...
    def best_correlation(self) -> float: ...
