"""Traces: the samples of one channel in one segment, wherever they are kept."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO, Protocol

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError

Samples = NDArray[Any]

# Bounds one read where many channels are interleaved.
_MAX_READ_BYTES = 32 * 2**20


class Trace(Protocol):
    @property
    def samples(self) -> int: ...

    @property
    def is_complex(self) -> bool: ...

    def read(self, size: int) -> Iterator[Samples]:
        """New float32 or complex64 arrays of at most `size` samples, in volts."""


@dataclass(frozen=True)
class Scale:
    """volts = (code - zero) * gain + offset. `marks` pairs reserved codes with NaN or infinity."""

    gain: float = 1.0
    offset: float = 0.0
    zero: float = 0.0
    marks: tuple[tuple[int, float], ...] = ()

    def __post_init__(self) -> None:
        if self.gain == 0 or not all(abs(x) < 1e30 for x in (self.gain, self.offset, self.zero)):
            raise InputError("its header is damaged: the vertical scale is impossible")

    def volts(self, codes: Samples) -> Samples:
        """May reuse the memory of `codes`."""
        with np.errstate(all="ignore"):
            volts = codes.astype(
                np.complex64 if codes.dtype.kind == "c" else np.float32, copy=False
            )
            volts = np.ascontiguousarray(volts)
            if self.zero:
                volts -= np.float32(self.zero)
            if self.gain != 1:
                volts *= np.float32(self.gain)
            if self.offset:
                volts += np.float32(self.offset)
        for code, meaning in self.marks:
            volts[codes == code] = meaning
        return volts


def full_scale(dtype: np.dtype[Any]) -> Scale:
    """Maps integer codes to -1..1, for formats that state no volts."""
    if dtype.kind not in "iu":
        return Scale()
    half = 2.0 ** (8 * dtype.itemsize - 1)
    return Scale(gain=1 / half, zero=half if dtype.kind == "u" else 0.0)


@dataclass(frozen=True)
class Stored:
    """Samples in an open file, `stride` bytes apart. `pairs`: each is a real and an imaginary code."""

    file: BinaryIO
    start: int
    samples: int
    dtype: np.dtype[Any]
    scale: Scale = Scale()
    stride: int = 0
    pairs: bool = False
    unpack: Callable[[Samples], Samples] | None = None

    @property
    def is_complex(self) -> bool:
        return self.pairs or self.dtype.kind == "c"

    def read(self, size: int) -> Iterator[Samples]:
        parts = 2 if self.pairs else 1
        width = parts * self.dtype.itemsize
        stride = self.stride or width
        step = max(1, min(size, _MAX_READ_BYTES // stride))
        for first in range(0, self.samples, step):
            count = min(step, self.samples - first)
            data = np.empty((count - 1) * stride + width, np.uint8)
            # A positioned read lets several iterators share the file.
            if os.preadv(self.file.fileno(), [data.data], self.start + first * stride) < data.size:
                raise InputError("it became shorter while it was being read")
            strides = (stride, self.dtype.itemsize)
            codes: Samples = np.ndarray((count, parts), self.dtype, data, strides=strides)
            volts = self.scale.volts(self.unpack(codes) if self.unpack else codes).reshape(-1)
            yield volts.view(np.complex64) if self.pairs else volts


@dataclass(frozen=True)
class Sliced:
    """Samples that `take(slice)` fetches from an array or a library."""

    take: Callable[[slice], Samples]
    samples: int
    is_complex: bool = False
    scale: Scale = Scale()

    def read(self, size: int) -> Iterator[Samples]:
        for first in range(0, self.samples, size):
            codes = self.take(slice(first, min(first + size, self.samples)))
            yield self.scale.volts(np.array(codes).reshape(-1))


def in_memory(values: Samples) -> Sliced:
    return Sliced(values.__getitem__, len(values), values.dtype.kind == "c")
