"""Finding a pattern in a capture: its symbol period, its delay, and how its bits were grouped."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, product

import numpy as np
from scipy.ndimage import uniform_filter1d

from ..store import VARIANCE_BLOCK, SampleStore, Segment
from .correlation import LONGEST_PROBE, PROBE, Match, Probe, find_start, is_self_similar, sharpened
from .lock import Lock, lock_onto
from .pattern import Pattern
from .periods import FEWEST_SYMBOLS, Periods

# The ways in which the symbols may have been sent, given a probe of them.
Readings = Callable[[Probe], Sequence[Pattern]]
_Matches = Iterator[tuple[SampleStore, Match]]

# A sample of every second or fourth bit of a PRBS, or a repeat of each, fits the same PRBS.
_RELATED_PERIODS = (1, 1 / 2, 1 / 4, 2, 4)
_BITS = (1, 2, 3, 4)
# A short loop is somewhat like itself at wrong rates. A long one is not.
_CLEAR_LIKENESS, _CLEAR_IN_LONG_LOOP = 0.75, 0.5
# The highest bit of PAM4 has a likeness of 0.89, and explains 0.8.
_WHOLE_LIKENESS, _ALL_EXPLAINED = 0.93, 0.9
# Symbols of patterns that may be correlated for guesses, which bounds the time to give up.
_BUDGET, _LEAST_COST, _READING_COST = 1e8, 1e4, 25
_SEGMENTS_PROBED, _LOCKS_TRIED = 16, 4
_RIVAL_MAPPING, _RIVAL_PERIOD = 0.55, 0.9


@dataclass(frozen=True)
class Found:
    store: SampleStore
    lock: Lock

    @property
    def explained(self) -> float:
        return self.lock.template.explained

    @property
    def cost(self) -> float:
        """More levels must explain more."""
        penalty = 0.01 + 30 / self.lock.symbols
        return math.log(1 - self.explained) + penalty * self.lock.template.pattern.bits


class Search:
    """With `is_prbs`, the readings may be short stretches of a PRBS."""

    def __init__(
        self, store: SampleStore, periods: Periods, readings: Readings, is_prbs: bool
    ) -> None:
        self._store, self._periods = store, periods
        self._readings, self._is_prbs = readings, is_prbs
        self._spent = 0.0
        self.gave_up = False
        # The period and the likeness of the best match, even if nothing could be made of it.
        self.best_match: tuple[float, float] | None = None

    def find(self) -> Found | None:
        for tries, is_budgeted in self._rounds():
            self._spent = 0
            matches: list[tuple[SampleStore, Match]] = []
            for own in tries:
                matches += own
                if any(_is_clear(match) for _, match in matches):
                    break
                if is_budgeted and self._spent > _BUDGET:
                    self.gave_up = True
                    break
            for store, rough in sorted(matches, key=lambda pair: -pair[1].likeness)[:_LOCKS_TRIED]:
                match = sharpened(rough)
                period = match.period * store.decimation
                self.best_match = self.best_match or (period, match.likeness)
                if lock := lock_onto(match):
                    is_whole = match.likeness > _WHOLE_LIKENESS and not match.pattern.is_grouped
                    return (
                        Found(store, lock) if is_whole else self._best_relative(Found(store, lock))
                    )
        return None

    def _rounds(self) -> Iterator[tuple[Iterable[_Matches], bool]]:
        """From quick tries to slow ones, and whether a budget ends them."""
        periods = self._periods
        yield self._at_each(periods.obvious, PROBE), False
        yield self._at_each(periods.likely, PROBE), False
        yield self._at_each(periods.likely, LONGEST_PROBE), False
        yield self._at_each(periods.by_trial(), PROBE), False
        yield chain(*(self._at_each(periods.likely, PROBE, place) for place in (0.5, 0, 1))), True
        yield map(self._from_start, periods.likely), True
        yield self._at_each(list(periods.guessed()), PROBE), True

    def _at_each(
        self, periods: list[float], symbols: int, place: float | None = None
    ) -> Iterator[_Matches]:
        for grouped, period in product((False, True), periods):
            yield self._probed(period, symbols, partial(_is_grouped, grouped), place)

    def _best_relative(self, found: Found) -> Found:
        template = found.lock.template
        if template.explained > _ALL_EXPLAINED and not template.pattern.is_grouped:
            return found
        period, bits = template.period * found.store.decimation, template.pattern.bits
        # At the same bit rate, other groups of the same bits have some of them in common.
        tries = [(period * own / bits, [own]) for own in _BITS]
        if self._is_prbs or is_self_similar(template.pattern):
            tries = [(period * ratio, list(_BITS)) for ratio in _RELATED_PERIODS]
            tries += (
                [(period * 3 / bits, [3])]
                if bits != 3
                else [(period * own / 3, [own]) for own in (1, 2, 4)]
            )
        elif bits > 1 and not template.pattern.is_grouped:
            return found
        symbols = PROBE if template.explained > 0.5 else LONGEST_PROBE
        matches = [
            pair
            for own, widths in tries
            if self._periods.allows(own)
            for pair in self._probed(own, symbols, partial(_has_bits, widths))
        ]
        rivals = [(store, lock_onto(match)) for store, match in _rivals(matches)]
        return min(
            [found, *(Found(store, own) for store, own in rivals if own)], key=lambda own: own.cost
        )

    def _probed(
        self,
        period: float,
        symbols: int,
        is_wanted: Callable[[Pattern], bool],
        place: float | None = None,
    ) -> _Matches:
        """From the liveliest stretch, or from so far through the segment that has it."""
        store = self._store.for_period(period)
        period /= store.decimation
        if (chosen := _liveliest(store, symbols * period)) is None:
            return
        segment, time = chosen
        if (symbols := min(symbols, int(segment.samples / period) - 2)) < FEWEST_SYMBOLS:
            return
        room = max(0.0, segment.samples - (symbols + 2) * period)
        time = min(time, room) if place is None else place * room
        probe = Probe.read(segment, math.floor(time), period, symbols)
        self._spent += _LEAST_COST
        for pattern in filter(is_wanted, self._readings(probe)):
            self._spent += max(1.5 * pattern.length, _LEAST_COST)
            if match := probe.match(pattern):
                yield store, match

    def _from_start(self, period: float) -> _Matches:
        store = self._store.for_period(period)
        period /= store.decimation
        if not store.segments:
            return
        segment = max(store.segments, key=lambda own: own.samples)
        for pattern in self._readings(Probe.read(segment, 0, period, PROBE)):
            is_affordable = self._spent < _BUDGET / 2
            self._spent += _READING_COST * segment.samples / period
            symbols = min(PROBE, max(pattern.length, FEWEST_SYMBOLS))
            if is_affordable and (match := find_start(pattern, segment, period, symbols)):
                yield store, match


def _rivals(matches: list[tuple[SampleStore, Match]]) -> list[tuple[SampleStore, Match]]:
    """Those nearly as good as the best. At its period, a mapping of bits may still be put right."""
    if not matches:
        return []
    top_store, top = max(matches, key=lambda pair: pair[1].likeness)
    return [
        (store, match)
        for store, match in matches
        for is_same in [store is top_store and match.period == top.period]
        if match.likeness > (_RIVAL_MAPPING if is_same else _RIVAL_PERIOD) * top.likeness
    ]


def _has_bits(widths: list[int], pattern: Pattern) -> bool:
    return pattern.bits in widths


def _is_grouped(grouped: bool, pattern: Pattern) -> bool:
    return pattern.is_grouped == grouped


def _is_clear(match: Match) -> bool:
    is_long = match.pattern.repeats_after > LONGEST_PROBE
    return match.likeness > (_CLEAR_IN_LONG_LOOP if is_long else _CLEAR_LIKENESS)


def _liveliest(store: SampleStore, samples: float) -> tuple[Segment, float] | None:
    """The start of the stretch that varies throughout. A single step does not count for much."""
    blocks = max(1, math.ceil(samples / VARIANCE_BLOCK))

    def best_in(segment: Segment) -> tuple[int, float, float]:
        if len(segment.variances) <= blocks:
            return len(segment.variances), float(np.log(segment.variances + 1e-9).sum()) / blocks, 0
        means = uniform_filter1d(
            np.log(segment.variances + 1e-9), blocks, mode="constant", cval=-21
        )
        middle = int(means.argmax())
        return blocks, float(means[middle]), max(0, middle - blocks // 2) * VARIANCE_BLOCK

    places = [(best_in(segment), segment) for segment in store.segments[:_SEGMENTS_PROBED]]
    if not places:
        return None
    (_, _, time), segment = max(places, key=lambda place: place[0])
    return segment, time
