"""The sent symbols, as a loop of level numbers."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...arrays import Bits
from .. import prbs

LevelNumbers = NDArray[np.uint8]

LEVEL_COUNTS = (2, 4, 8, 16)
# A sequence up to this order is searched whole. A longer one starts from decided bits.
LONGEST_SEARCHED_PRBS = 15
_HEAD = 1 << 16


@dataclass(frozen=True, eq=False)
class Pattern:
    """`read` gives symbols from first to end of one turn of the loop. Level 0 is the lowest."""

    read: Callable[[int, int], LevelNumbers]
    length: int
    levels: int
    # The symbols were made of bits by a mapping that is only a guess.
    is_grouped: bool = False

    @property
    def bits(self) -> int:
        return self.levels.bit_length() - 1

    def take(self, first: int, count: int) -> LevelNumbers:
        first %= self.length
        if first + count <= self.length:
            return self.read(first, first + count)
        rest = count - (self.length - first)
        again = np.resize(self.read(0, min(rest, self.length)), rest)
        return np.concatenate([self.read(first, self.length), again])

    @cached_property
    def repeats_after(self) -> int:
        """A file may hold many turns of a shorter loop."""
        head = self.take(0, min(self.length, _HEAD)).tobytes()
        period = head.find(head[: (len(head) + 1) // 2], 1)
        return period if period > 0 else self.length

    def renumbered(self, numbers: LevelNumbers) -> "Pattern":
        return replace(self, read=lambda first, end: numbers[self.read(first, end)])


def readings_of(pattern: Pattern) -> list[Pattern]:
    """Bits may have been sent one by one, or in groups with the highest or the lowest first."""
    if pattern.levels > 2:
        return [pattern]
    groups = (_grouped(pattern, bits, order) for bits in (2, 3, 4) for order in (1, -1))
    return [pattern, *groups]


def _grouped(pattern: Pattern, bits: int, order: int) -> Pattern:
    numbers = np.arange(1 << bits, dtype=np.uint8)
    level_of_code = np.argsort(numbers ^ (numbers >> 1)).astype(np.uint8)

    def read(first: int, end: int) -> LevelNumbers:
        groups = pattern.take(first * bits, (end - first) * bits).reshape(-1, bits)
        codes = np.zeros(end - first, np.uint8)
        for column in groups.T[::order]:
            codes = 2 * codes + column
        return np.asarray(level_of_code[codes])

    return Pattern(read, pattern.length // math.gcd(pattern.length, bits), 1 << bits, True)


def short_prbs(order: int) -> list[Pattern]:
    """Every reading of the sequence, in both directions."""
    length = 2**order - 1
    forward = prbs.Sequence(prbs.POLYNOMIALS[order], 0, 0, np.ones(order, np.uint8)).bits(0, length)
    both = (readings_of(_of_array(bits)) for bits in (forward, forward[::-1].copy()))
    return [pattern for pair in zip(*both, strict=True) for pattern in pair]


def _of_array(bits: Bits) -> Pattern:
    return Pattern(lambda first, end: bits[first:end], len(bits), 2)


def long_prbs(order: int, decided: Bits, symbols: int) -> list[Pattern]:
    """The stretch of so many `symbols` either side of bits that were decided by their sign."""
    found = prbs.first_lock(decided, order)
    return list(_around(found, symbols)) if found else []


def _around(signs: prbs.Sequence, symbols: int) -> Iterator[Pattern]:
    """Every second or fourth bit of a PRBS is the same PRBS, so the signs give the other bits."""
    order = len(signs.seed)
    for bits in (1, 2, 4):
        for sign_place in sorted({0, bits - 1}):
            steps = (np.arange(order) - sign_place) * (2**order // bits)
            seed = np.concatenate([signs.bits(step, step + 1) for step in steps.tolist()])
            stream = replace(signs, position=symbols * bits, seed=seed ^ np.uint8(signs.inverted))
            whole = Pattern(stream.bits, 2 * symbols * bits, 2)
            yield _grouped(whole, bits, -1 if sign_place else 1) if bits > 1 else whole
