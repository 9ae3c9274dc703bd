"""The counts of one point, in a size that does not grow with the run."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Integers

BATCHES = 64
CODEWORDS, BLOCK_ERRORS, BIT_ERRORS = range(3)

Counts = tuple[int, int, int]


@dataclass
class Tally:
    """Stretches are dealt in turn to independent batches, whose spread gives the intervals."""

    stretches: int = 0
    batches: Integers = field(default_factory=lambda: np.zeros((BATCHES, 3), np.int64))

    def add(self, counts: Counts) -> None:
        self.batches[self.stretches % BATCHES] += counts
        self.stretches += 1

    def column(self, which: int) -> Integers:
        return self.batches[: self.stretches, which]

    def total(self, which: int) -> int:
        return int(self.batches[:, which].sum())
