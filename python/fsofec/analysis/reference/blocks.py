"""The runs, cut into blocks that are dealt out to the folds of a cross-validation."""

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import Reals, Samples
from ...bindings import trained
from .lock import Sampling, best_sampling
from .pattern import LevelNumbers
from .runs import Run
from .template import ONE_SAMPLE, Template, read_values

FOLDS = 4
# Feedback starts so many symbols early, so that it has its own decisions when a block begins.
WARM_UP = 64
_LONGEST_BLOCK = 8192
_SLICER_SYMBOLS = 8192


@dataclass(frozen=True)
class Place:
    run: Run
    first: int
    count: int
    fold: int


@dataclass(frozen=True)
class Block:
    """`sent` and `gains` start with the warm-up, and `values` reach beyond it on both sides."""

    fold: int
    values: Samples
    sliced: Samples
    sent: LevelNumbers
    gains: Samples

    @property
    def own_sent(self) -> LevelNumbers:
        return self.sent[WARM_UP:]

    @property
    def own_gains(self) -> Samples:
        return self.gains[WARM_UP:]


class Blocks:
    """Reads blocks at the runs' timing, with their offset taken away."""

    def __init__(self, template: Template, runs: list[Run]) -> None:
        self.template = template
        self.per_symbol = min(math.ceil(template.period + 1 - ONE_SAMPLE), trained.MAX_VALUES)
        spans = [(run, *_inside(run)) for run in runs]
        total = sum(end - first for _, first, end in spans)
        size = min(_LONGEST_BLOCK, max(total // (4 * FOLDS), 16))
        cuts = (
            (run, start, min(size, end - start))
            for run, first, end in spans
            for start in range(first, end, size)
        )
        self.places = [Place(*cut, number % FOLDS) for number, cut in enumerate(cuts)]
        self.symbols = total
        self.sampling = self._sampling(max(runs, key=lambda run: run.symbols))

    def _sampling(self, run: Run) -> Sampling:
        count = min(run.symbols, _SLICER_SYMBOLS)
        first = int(
            np.clip(run.centres[run.gain.argmax()] - count // 2, run.first, run.end - count)
        )
        times = self.times(run, np.arange(first, first + count, dtype=np.float64))
        sent = self.template.levels[self.template.pattern.take(first, count)]
        # Where the samples are the symbols, interpolating them would be a small equalizer.
        on_samples = run.is_synchronous and self.per_symbol == 1
        return best_sampling(run.segment, times, sent, 1, on_samples)

    def times(self, run: Run, indices: Reals) -> Reals:
        """Where symbols are whole samples, they are read so: interpolating would blur them."""
        times = run.times(indices)
        if not run.is_synchronous:
            return times
        half = (run.line.period - 1) / 2
        start = float(run.line.times(run.first, 1)[0]) - half
        return times + round(start) - start

    def read(self, place: Place) -> Block:
        run, reach = place.run, trained.REACH
        first, count = place.first - WARM_UP, place.count + WARM_UP
        indices = np.arange(first - reach, first + count + reach, dtype=np.float64)
        times = self.times(run, indices)
        offset = np.interp(indices, run.centres, run.offset).astype(np.float32)
        values = read_values(run.segment, times, run.line.period, self.per_symbol)
        own, sampling = slice(reach + WARM_UP, -reach), self.sampling
        sliced = run.segment.read_at(times[own] + sampling.offset, sampling.width) - offset[own]
        return Block(
            place.fold,
            values - offset[:, None],
            sliced * np.float32(sampling.sign),
            self.template.pattern.take(first, count),
            np.interp(indices[reach:-reach], run.centres, run.gain).astype(np.float32),
        )

    def spread(self, symbols: int, most_blocks: int) -> list[Place]:
        """About so many symbols from all through the capture, in equal shares from each fold."""
        rounds = math.ceil(len(self.places) / FOLDS)
        wanted = max(1, min(rounds * symbols // self.symbols, most_blocks // FOLDS))
        chosen = set(np.linspace(0, rounds - 1, min(wanted, rounds)).round().astype(int).tolist())
        return [own for number, own in enumerate(self.places) if number // FOLDS in chosen]


def _inside(run: Run) -> tuple[int, int]:
    """At a run's ends, a filter would reach into whatever lies beyond."""
    margin = min(trained.REACH, max(8, run.symbols // 64))
    return run.first + margin, run.end - margin
