from numpy.typing import ArrayLike

from ..arrays import Bits, Samples

HEADER: int
MAX_DEPTH: int

class Packer:
    def __init__(self, length: int, depth: int, mode: int) -> None: ...
    def process(self, bits: ArrayLike, last: bool = True) -> Bits: ...

class Interleaver:
    def __init__(self, length: int, depth: int) -> None: ...
    def process(self, bits: ArrayLike, last: bool = True) -> Bits: ...

class Deinterleaver:
    def __init__(self, length: int, depth: int) -> None: ...
    def process(self, llrs: ArrayLike, last: bool = True) -> Samples: ...

class StreamRecord:
    frames: float
    amplitude: float
    square_amplitude: float
    noise_variance: float
    depth: int
    trace: Samples
    trace_position: int
    steps_per_frame: int

class convolutional_interleaver:
    def __init__(self, length: int, depth: int) -> None: ...

class convolutional_deinterleaver:
    def __init__(self, length: int, depth: int) -> None: ...

class packer:
    def __init__(self, length: int, depth: int, mode: int, /) -> None: ...

class unpacker:
    def __init__(self, length: int, period: int, modes: int, keeps_trace: bool = ...) -> None: ...
    def record(self) -> StreamRecord: ...
