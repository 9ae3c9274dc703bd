from numpy.typing import ArrayLike

from ..arrays import Bits, Bytes
from . import ClockStatus

class Format:
    marker: list[int]
    symbol_slots: int
    frame_slots: int
    delay: int
    def __init__(self, order: int, repeat: int, rows: int, step: int) -> None: ...

class Framer:
    def __init__(self, format: Format) -> None: ...
    def process(self, bits: ArrayLike, last: bool = True) -> Bytes: ...

class Mapper:
    def __init__(self, order: int) -> None: ...
    def process(self, symbols: ArrayLike, last: bool = True) -> Bits: ...

class PulseShape:
    width: float
    jitter: float
    dead_time: float
    gain: float

class Status:
    clock: ClockStatus
    markers: int
    slot_means: list[float]
    pulse: PulseShape

class framer:
    def __init__(self, format: Format, /) -> None: ...

class ppm_mapper:
    def __init__(self, order: int = 16) -> None: ...

class demodulator:
    def __init__(self, format: Format, samples_per_slot: float, time_tags: bool) -> None: ...
    def locked(self) -> bool: ...
    def status(self) -> Status: ...
    def best_correlation(self) -> float: ...
