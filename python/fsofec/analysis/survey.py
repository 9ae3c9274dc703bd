"""One pass over the samples: their range, their outline and the liveliest excerpts."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Reals, Samples
from ..captures.recording import Recording
from ..errors import InputError
from ..progress import Meter, Progress

_EXCERPT = 1 << 19
# Each excerpt spans this many times more of the capture than the one before, for slower signals.
_DECIMATION = 32
_SCALES = 3
_OUTLINE_POINTS = 1000


@dataclass(frozen=True)
class Excerpt:
    """Consecutive values, each the mean of `decimation` samples."""

    values: Samples
    decimation: int


@dataclass(frozen=True)
class Survey:
    """`outline` has rows of first sample, lowest and highest value, with the segments in order."""

    sample_rate: float
    samples: int
    invalid: int
    low: float
    high: float
    at_low: int
    at_high: int
    mean: float
    deviation: float
    outline: Reals
    excerpts: list[Excerpt]

    @property
    def is_flat(self) -> bool:
        return self.low == self.high


def _joined(first: Samples, second: Samples) -> Samples:
    return np.concatenate([first, second]) if len(first) else second


def _mean_and_energy(values: Samples) -> tuple[float, float]:
    """The energy is about the mean. Single precision is quicker, where its range suffices."""
    with np.errstate(over="ignore", invalid="ignore"):
        offsets = values - values[0]
        total, energy = float(np.einsum("i->", offsets)), float(offsets @ offsets)
    if not 1e-20 < energy < math.inf:
        return float(values.mean(dtype=np.float64)), float(values.var(dtype=np.float64)) * len(
            values
        )
    return float(values[0]) + total / len(values), max(energy - total**2 / len(values), 0.0)


class _Liveliest:
    """Keeps the window that varies most, because a capture may be dark for much of its length."""

    def __init__(self, decimation: int) -> None:
        self.best = Excerpt(np.empty(0, np.float32), decimation)
        self._energy = -1.0
        self._pending = self._ungrouped = self.best.values

    def add(self, values: Samples) -> Samples:
        """Returns the values for the next scale."""
        self._pending = _joined(self._pending, values)
        # The last window of a segment takes in the remainder, so none is needlessly short.
        while len(self._pending) >= 3 * _EXCERPT // 2:
            self._offer(self._pending[:_EXCERPT])
            self._pending = self._pending[_EXCERPT:]
        values = _joined(self._ungrouped, values)
        whole = len(values) - len(values) % _DECIMATION
        self._ungrouped = values[whole:]
        return np.asarray(np.einsum("ij->i", values[:whole].reshape(-1, _DECIMATION)) / _DECIMATION)

    def end_segment(self) -> None:
        if len(self._pending):
            self._offer(self._pending)
        self._pending = self._ungrouped = np.empty(0, np.float32)

    def _offer(self, window: Samples) -> None:
        energy = _mean_and_energy(window)[1]
        if energy > self._energy:
            self._energy, self.best = energy, Excerpt(window.copy(), self.best.decimation)


class _Extreme:
    """The largest value so far, and how many samples have it."""

    def __init__(self) -> None:
        self.value, self.count = -math.inf, 0

    def add(self, largest: float, values: Samples, sign: int) -> None:
        """`largest` is that of sign * values."""
        if largest > self.value:
            self.value, self.count = largest, 0
        if largest == self.value:
            self.count += int(np.count_nonzero(values == sign * largest))


def survey(parts: list[Recording], progress: Progress) -> Survey:
    """`parts` are segments of one channel of one capture."""
    capture, total = parts[0].capture, sum(part.samples for part in parts)
    if not total:
        raise InputError(f"channel {parts[0].channel!r} of {capture.path} holds no samples")
    meter, replaced = Meter(total, progress), capture.replaced_samples
    scales = [_Liveliest(_DECIMATION**scale) for scale in range(_SCALES)]
    low, high = _Extreme(), _Extreme()
    width = -(-total // _OUTLINE_POINTS)
    outline = np.array([(first, np.inf, -np.inf) for first in range(0, total, width)])
    done, mean, energy = 0, 0.0, 0.0
    for part in parts:
        for chunk in meter.watch(part.chunks()):
            lowest, highest = _extend_outline(outline, width, done, chunk)
            low.add(-lowest, chunk, -1)
            high.add(highest, chunk, 1)
            own_mean, own_energy = _mean_and_energy(chunk)
            shift = own_mean - mean
            share = len(chunk) / (done + len(chunk))
            energy += own_energy + shift**2 * done * share
            mean, done = mean + shift * share, done + len(chunk)
            values = chunk
            for scale in scales:
                values = scale.add(values)
        for scale in scales:
            scale.end_segment()
    longest = max(part.samples for part in parts)
    excerpts = [scale.best for scale in scales]
    return Survey(
        sample_rate=parts[0].sample_rate,
        samples=total,
        invalid=capture.replaced_samples - replaced,
        low=-low.value,
        high=high.value,
        at_low=low.count,
        at_high=high.count,
        mean=mean,
        deviation=math.sqrt(energy / total),
        outline=outline,
        excerpts=excerpts[:1]
        + [
            coarse
            for coarse in excerpts[1:]
            if longest * _DECIMATION > _EXCERPT * coarse.decimation
        ],
    )


def _extend_outline(outline: Reals, width: int, first: int, chunk: Samples) -> tuple[float, float]:
    """Returns the chunk's lowest and highest value."""
    starts = np.maximum(np.arange(-(first % width), len(chunk), width), 0)
    lows, highs = np.minimum.reduceat(chunk, starts), np.maximum.reduceat(chunk, starts)
    rows = outline[first // width :][: len(starts)]
    rows[:, 1], rows[:, 2] = np.minimum(rows[:, 1], lows), np.maximum(rows[:, 2], highs)
    return float(lows.min()), float(highs.max())
