"""Traces: the samples of one channel in one segment, wherever they are kept."""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, BinaryIO, Protocol

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError

Samples = NDArray[Any]

# Bounds one read where many channels are interleaved.
_MAX_READ_BYTES = 32 * 2**20
# So many stay in the second cache while they are converted.
_FILL_SAMPLES = 1 << 17


class Trace(Protocol):
    @property
    def samples(self) -> int: ...

    @property
    def is_complex(self) -> bool: ...

    def read(self, size: int) -> Iterator[Samples]:
        """New float32 or complex64 arrays of at most `size` samples, in volts."""


@dataclass(frozen=True)
class Scale:
    """volts = (code - zero) * gain + offset."""

    gain: float = 1.0
    offset: float = 0.0
    zero: float = 0.0

    def __post_init__(self) -> None:
        if self.gain == 0 or not all(abs(x) < 1e30 for x in (self.gain, self.offset, self.zero)):
            raise InputError("its header is damaged: the vertical scale is impossible")

    def volts(self, codes: Samples) -> Samples:
        """Float32 `codes` in a row are converted where they are."""
        with np.errstate(all="ignore"):
            volts: Samples = codes.astype(
                np.complex64 if codes.dtype.kind == "c" else np.float32, copy=False
            )
            volts = np.ascontiguousarray(volts)
            if self.zero:
                volts -= np.float32(self.zero)
            if self.gain != 1:
                volts *= np.float32(self.gain)
            if self.offset:
                volts += np.float32(self.offset)
        return volts


def full_scale(dtype: np.dtype[Any]) -> Scale:
    """Maps integer codes to -1..1, for formats that state no volts."""
    if dtype.kind not in "iu":
        return Scale()
    half = 2.0 ** (8 * dtype.itemsize - 1)
    return Scale(gain=1 / half, zero=half if dtype.kind == "u" else 0.0)


@dataclass(frozen=True)
class Stored:
    """Samples in an open file, `stride` bytes apart. With `pairs`, each is two codes: I and Q."""

    file: BinaryIO
    start: int
    samples: int
    dtype: np.dtype[Any]
    scale: Scale = field(default_factory=Scale)
    stride: int = 0
    pairs: bool = False
    unpack: Callable[[Samples], Samples] | None = None

    @property
    def is_complex(self) -> bool:
        return self.pairs or self.dtype.kind == "c"

    @property
    def largest(self) -> float:
        """No sample can be further from 0 V."""
        if self.dtype.kind not in "iu" or self.unpack:
            return math.inf
        code = 2.0 ** (8 * self.dtype.itemsize) + abs(self.scale.zero)
        return code * abs(self.scale.gain) + abs(self.scale.offset)

    def codes(self, size: int) -> Iterator[Samples]:
        """The values as stored, with a row for each sample."""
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
            yield np.ndarray((count, parts), self.dtype, data, 0, (stride, self.dtype.itemsize))

    def fill(self, first: int, out: Samples) -> None:
        """Real samples from `first` on, in volts."""
        start = self.start + first * (self.stride or self.dtype.itemsize)
        for codes in replace(self, start=start, samples=len(out)).codes(_FILL_SAMPLES):
            piece, out = out[: len(codes)], out[len(codes) :]
            piece[:] = codes[:, 0]
            self.scale.volts(piece)

    def read(self, size: int) -> Iterator[Samples]:
        for codes in self.codes(size):
            volts = self.scale.volts(self.unpack(codes) if self.unpack else codes).reshape(-1)
            yield volts.view(np.complex64) if self.pairs else volts


def interleaved(traces: Sequence[Trace]) -> Stored | None:
    """All their samples in turn as one trace, if that is how the file holds them."""
    first = traces[0]
    if not isinstance(first, Stored) or first.unpack:
        return None
    width = first.dtype.itemsize * (2 if first.pairs else 1)
    stride = width * len(traces)
    lanes = [replace(first, start=first.start + lane) for lane in range(0, stride, width)]
    if first.stride != stride or list(traces) != lanes:
        return None
    return replace(first, samples=first.samples * len(traces), stride=0)


@dataclass(frozen=True)
class Joined:
    """One unbroken run of samples, with other bytes between its parts."""

    parts: Sequence[Stored]

    @property
    def samples(self) -> int:
        return sum(part.samples for part in self.parts)

    @property
    def is_complex(self) -> bool:
        return self.parts[0].is_complex

    def read(self, size: int) -> Iterator[Samples]:
        for part in self.parts:
            yield from part.read(size)


@dataclass(frozen=True)
class Sliced:
    """Samples that `take(slice)` fetches from an array or a library."""

    take: Callable[[slice], Samples]
    samples: int
    is_complex: bool = False
    scale: Scale = field(default_factory=Scale)

    def codes(self, size: int) -> Iterator[Samples]:
        for first in range(0, self.samples, size):
            yield np.array(self.take(slice(first, min(first + size, self.samples))))

    def read(self, size: int) -> Iterator[Samples]:
        return (self.scale.volts(codes).reshape(-1) for codes in self.codes(size))


@dataclass(frozen=True)
class Quadrature:
    """Complex samples whose parts are stored apart."""

    real: Stored
    imaginary: Stored
    is_complex = True

    @property
    def samples(self) -> int:
        return self.real.samples

    def read(self, size: int) -> Iterator[Samples]:
        # Small enough that neither part is cut shorter than the other.
        size = min(size, max(1, _MAX_READ_BYTES // max(self.real.stride, self.imaginary.stride, 8)))
        for parts in zip(self.real.read(size), self.imaginary.read(size), strict=True):
            yield np.column_stack(parts).view(np.complex64).reshape(-1)


@dataclass(frozen=True)
class EvenSegments(Sequence[Stored]):
    """Equal segments, `spacing` bytes apart, made on demand because there can be a million."""

    first: Stored
    segments: int
    spacing: int

    def __len__(self) -> int:
        return self.segments

    def __getitem__(self, index: Any) -> Any:  # noqa: ANN401
        start = self.first.start + range(self.segments)[index] * self.spacing
        return replace(self.first, start=start)
