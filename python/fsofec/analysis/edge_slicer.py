"""A slicer for lopsided pulses, whose rise and fall are late or slow by different amounts.

A matched filter takes in the whole symbol, and a clock that averages both kinds of edge may lock
anywhere. This one is timed by one kind, and reads only the part of a symbol that is open.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.ndimage import uniform_filter1d

from ..arrays import Reals, Samples
from .slicer import BODY, MIN_SYMBOLS, BaseSlicer
from .store import SampleStore, Segment

_CELL, _CELLS_AVERAGED = 16, 15
_PHASES = 8
_OFFSETS = np.arange(24) / 24
_WIDTHS = (0.1, 0.25, 0.5, 0.75)
_TRIED_SYMBOLS = 2048
_KEPT_CHANGES = 0.75


@dataclass(frozen=True)
class Opening:
    """In symbols: a `width` whose middle is `offset` after rising edges, or with -1, falling."""

    edge: int
    offset: float
    width: float


class EdgeSlicer(BaseSlicer):
    """Without an `opening`, it chooses the best one for its first recording."""

    def __init__(self, samples_per_symbol: float, scale: float, opening: Opening | None) -> None:
        super().__init__(samples_per_symbol, scale)
        self.opening = opening
        self._offset_ppm = math.nan

    def offset_ppm(self) -> float:
        return self._offset_ppm

    def _symbols(self, chunks: Iterable[Samples]) -> Iterator[tuple[Samples, Reals]]:
        store = SampleStore([chunks]).for_period(self._samples_per_symbol)
        period = self._samples_per_symbol / store.decimation
        if not store.segments or store.segments[0].samples < (MIN_SYMBOLS + 1) * period:
            return
        segment = store.segments[0]
        self.opening = opening = self.opening or _best_opening(segment, period)
        clock = _EdgeClock(segment, period, opening.edge)
        self._offset_ppm = clock.offset_ppm
        for first in range(clock.first, clock.end, BODY):
            times = clock.times(first, min(first + BODY, clock.end)) + opening.offset * period
            if len(times := times[(times >= 0) & (times <= segment.samples - 1)]):
                values = segment.read_at(times, opening.width * period)
                yield values, (times + 0.5) * store.decimation - 0.5


class _EdgeClock:
    """The phase of the line that one kind of edge makes at the symbol rate."""

    def __init__(self, segment: Segment, period: float, edge: int) -> None:
        self._period = period
        symbols = int(segment.samples / period)
        turns = np.exp(2j * np.pi * np.arange(_PHASES) / _PHASES)
        lines = []
        for first in range(0, whole := symbols - symbols % _CELL, BODY):
            steps = np.arange(first * _PHASES - 1, min(first + BODY, whole) * _PHASES + 1)
            values = segment.read_at(steps * (period / _PHASES), period / 4)
            rises = np.maximum(edge * (values[2:] - values[:-2]), 0) ** 2
            lines.append(rises.reshape(-1, _CELL, _PHASES).sum(axis=1) @ turns)
        line = uniform_filter1d(np.concatenate(lines), _CELLS_AVERAGED, mode="constant")
        self._phases = np.unwrap(np.angle(line)) / (2 * np.pi)
        places = _CELL * (np.arange(len(line)) + 0.5)
        self._counts = places - self._phases
        self.first = math.floor(-self._phases[0]) - 1
        self.end = math.ceil(symbols - self._phases[-1]) + 1
        self.liveliest = int(self._counts[np.abs(line).argmax()])
        self.offset_ppm = math.nan
        if len(line) > _CELLS_AVERAGED:
            self.offset_ppm = -1e6 * np.polyfit(places, self._phases, 1, w=np.abs(line) + 1e-30)[0]

    def times(self, first: int, end: int) -> Reals:
        counts = np.arange(first, end, dtype=np.float64)
        return (counts + np.interp(counts, self._counts, self._phases)) * self._period


def _best_opening(segment: Segment, period: float) -> Opening:
    tried = []
    for edge in (1, -1):
        clock = _EdgeClock(segment, period, edge)
        first = max(clock.first + 2, min(clock.liveliest, clock.end) - _TRIED_SYMBOLS)
        times = clock.times(first, min(first + 2 * _TRIED_SYMBOLS, clock.end - 3))
        for offset, width in product(_OFFSETS.tolist(), _WIDTHS):
            values = segment.read_at(times + offset * period, width * period)
            changes = int(np.count_nonzero(np.diff(values > values.mean())))
            tried.append((_blur(values), changes, Opening(edge, offset, width)))
    # Between a rise and a late fall the levels are sharp too, but there two bits have merged.
    least = _KEPT_CHANGES * max(changes for _, changes, _ in tried)
    return min((own for own in tried if own[1] >= least), key=lambda own: own[0])[2]


def _blur(values: Samples) -> float:
    """It is 1 for two sharp levels, in whatever proportion, and more for anything else."""
    scores = (values - values.mean()) / (values.std(dtype=np.float64) + 1e-30)
    squares = scores * scores
    return float(np.mean(squares * squares) - np.mean(squares * scores) ** 2) or math.inf
