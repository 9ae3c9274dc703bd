"""The symbol periods, in samples, at which a pattern is looked for."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from ...arrays import Samples
from ..clock.lines import clock_lines
from ..clock.search import STATED_TOLERANCE, find_clock
from ..slicer import MAX_SAMPLES_PER_SYMBOL, MIN_SAMPLES_PER_SYMBOL
from ..survey import Survey
from .correlation import LONGEST_PROBE, PROBE
from .template import CELL

FEWEST_SYMBOLS = 2 * CELL
# Over a probe, the nearest period that is tried slips by a third of a symbol at the most.
_STEP = 1 + 0.66 / PROBE
# With more samples a symbol, a signal shows its clock as a line.
_LONGEST_GUESS = 2.6
_WHOLE_GUESSES = (3, 4, 5, 6, 8, 10, 16)
_LINES, _LINE_SURPRISE = 4, 3.0
_QUICK_SAMPLES = 1 << 16


class Periods:
    """`stated` is the one that the user gave, and `hints` are from elsewhere."""

    def __init__(self, seen: Survey, stated: float | None, hints: Sequence[float] = ()) -> None:
        self._seen, self._stated, self._hints = seen, stated, hints

    def allows(self, period: float) -> bool:
        if self._stated and abs(period / self._stated - 1) > STATED_TOLERANCE:
            return False
        longest = min(MAX_SAMPLES_PER_SYMBOL, self._seen.samples / FEWEST_SYMBOLS)
        return MIN_SAMPLES_PER_SYMBOL - 1e-3 <= period <= longest

    @cached_property
    def obvious(self) -> list[float]:
        """Those that take little time to think of."""
        values = self._seen.excerpts[0].values[:_QUICK_SAMPLES]
        stated = [self._stated] if self._stated else []
        return self._distinct([*stated, *self._hints, 2, 1, *self._of_lines(values, 1)])

    @cached_property
    def likely(self) -> list[float]:
        """Those too whose lines are faint or slow."""
        excerpts = self._seen.excerpts
        lines = (self._of_lines(own.values, own.decimation) for own in excerpts)
        return self._distinct([*(own for some in lines for own in some), *self.obvious])

    def by_trial(self) -> list[float]:
        """Sharp pulses have stronger lines than the clock's, which only a receiver tells apart."""
        clock = find_clock(self._seen)
        return self._distinct([self._seen.sample_rate / clock.symbol_rate] if clock else [])

    def guessed(self) -> Iterator[float]:
        """Outwards from the stated period, or else from whole numbers of samples."""
        if self._stated:
            steps = range(1, math.ceil(math.log(1 + STATED_TOLERANCE, _STEP)))
            periods = [self._stated * _STEP ** (sign * step) for step in steps for sign in (1, -1)]
        else:
            periods = [
                _STEP**step for step in range(-1, math.ceil(math.log(_LONGEST_GUESS, _STEP)))
            ]
            periods = [*_WHOLE_GUESSES, *sorted(periods, key=lambda own: abs(own / round(own) - 1))]
        return filter(self.allows, periods)

    def _of_lines(self, values: Samples, decimation: int) -> list[float]:
        if len(values) < 2 * FEWEST_SYMBOLS:
            return []
        unit = (values - np.float32(self._seen.mean)) / np.float32(self._seen.deviation)
        highest = 0.5 if decimation == 1 else 1 / 8
        lines = clock_lines(
            unit - unit.mean(), FEWEST_SYMBOLS / len(unit), highest, with_aliases=True
        )
        rates = [line.rate for line in lines[:_LINES] if line.surprise > _LINE_SURPRISE]
        # Under 2 samples a symbol, the line is folded about half the sample rate.
        folded = [1 - rate for rate in rates if decimation == 1]
        return [decimation / rate for rate in rates + folded]

    def _distinct(self, periods: Iterable[float]) -> list[float]:
        apart: list[float] = []
        for period in filter(self.allows, periods):
            if all(abs(period / other - 1) > 0.1 / LONGEST_PROBE for other in apart):
                apart.append(period)
        return apart
