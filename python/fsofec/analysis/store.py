"""Samples parked in a temporary file, to be read at any times while memory stays flat."""

import math
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..arrays import Reals, Samples
from ..bindings import trained
from ..captures.source import scratch_file
from ..errors import InputError

_Item = TypeVar("_Item", bound=np.generic)

# Each entry of a segment's `variances` is of so many samples.
VARIANCE_BLOCK = 256
# Longer symbols are read from a copy with fewer samples.
_LONGEST_PERIOD = 64
_CHUNK = 1 << 20
_INTERPOLATOR_REACH = 20


class Spool(Generic[_Item]):
    """An array that only grows."""

    def __init__(self, item: type[_Item]) -> None:
        self._type = np.dtype(item)
        self._length = 0
        try:
            self._file = scratch_file()
        except OSError as error:
            raise InputError(f"cannot make a temporary file: {error.strerror}") from error

    def __len__(self) -> int:
        return self._length

    def append(self, items: NDArray[np.generic]) -> None:
        try:
            self._file.write(items.astype(self._type, copy=False).tobytes())
            self._file.flush()
        except OSError as error:
            raise InputError(f"cannot write a temporary file: {error.strerror}") from error
        self._length += items.size

    def read(self, first: int, end: int) -> NDArray[_Item]:
        size = self._type.itemsize
        data = os.pread(self._file.fileno(), (end - first) * size, first * size)
        return np.frombuffer(data, self._type)


@dataclass(frozen=True, eq=False)
class Segment:
    """Consecutive samples. Times count from its first one."""

    spool: Spool[np.float32]
    start: int
    samples: int
    variances: Samples

    def read(self, first: int, end: int) -> Samples:
        return self.spool.read(self.start + max(first, 0), self.start + min(end, self.samples))

    def read_at(self, times: Reals, width: float) -> Samples:
        """The mean over `width` around each time; a width of 1 or less interpolates."""
        reach = width / 2 + _INTERPOLATOR_REACH
        first = min(max(int(times.min() - reach), 0), self.samples - 1)
        samples = self.read(first, max(int(times.max() + reach), first) + 1)
        return trained.read_at(samples, times - first, width).reshape(times.shape)


class SampleStore:
    """Each of its samples is the mean of `decimation` of the capture's."""

    def __init__(self, segments: Iterable[Iterable[Samples]], decimation: int = 1) -> None:
        self.decimation = decimation
        self.segments: list[Segment] = []
        self._copies: dict[int, SampleStore] = {}
        spool = Spool(np.float32)
        for chunks in segments:
            start, variances = len(spool), [np.empty(0, np.float32)]
            for chunk in in_multiples(chunks, VARIANCE_BLOCK):
                spool.append(chunk)
                if len(chunk) >= VARIANCE_BLOCK:
                    variances.append(chunk.reshape(-1, VARIANCE_BLOCK).var(axis=1))
            if samples := len(spool) - start:
                self.segments.append(Segment(spool, start, samples, np.concatenate(variances)))

    def for_period(self, period: float) -> "SampleStore":
        """The store that suits symbols of so many samples."""
        factor = 1 << max(0, math.ceil(math.log2(period / _LONGEST_PERIOD)))
        if factor > 1 and factor not in self._copies:
            averaged = (_averaged(segment, factor) for segment in self.segments)
            self._copies[factor] = SampleStore(averaged, factor)
        return self._copies.get(factor, self)


def in_multiples(chunks: Iterable[Samples], size: int) -> Iterator[Samples]:
    """The last piece has what is left over."""
    rest = np.empty(0, np.float32)
    for chunk in chunks:
        joined = np.concatenate([rest, chunk])
        whole = len(joined) - len(joined) % size
        yield joined[:whole]
        rest = joined[whole:]
    yield rest


def _averaged(segment: Segment, factor: int) -> Iterator[Samples]:
    end = segment.samples - segment.samples % factor
    for first in range(0, end, _CHUNK):
        yield segment.read(first, min(first + _CHUNK, end)).reshape(-1, factor).mean(axis=1)
