"""The STPO procedure: from the measured order of open pairs to an interval of beta."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Integers, Reals
from .partial_order import index_bits, open_pairs

MAX_FIT_LENGTH = 4096
# Among up to millions of pairs, a lower bar would let chance decide some.
_DEVIATIONS = 4.5
# No root lies beyond 2. Steps are finest near 1, where the roots crowd.
_GRID = 1 + np.linspace(0.02, 1, 400) ** 2


@dataclass(frozen=True)
class BetaFit:
    pairs: int
    contradicted: int  # The fewest pairs that any beta ranks the wrong way round.
    best_interval: tuple[float, float]  # The lowest interval in which it is so few.

    @property
    def interval(self) -> tuple[float, float] | None:
        """The betas that rank every pair as asked."""
        return None if self.contradicted else self.best_interval

    @property
    def beta(self) -> float:
        low, high = self.best_interval
        return (low + min(high, 2.0)) / 2


def decided_pairs(errors: Reals) -> Integers:
    """The open pairs whose error counts differ beyond chance, each as (worse, better)."""
    pairs = open_pairs(len(errors))
    first, second = errors[pairs.T]
    pairs = np.where((first > second)[:, None], pairs, pairs[:, ::-1])
    return np.asarray(pairs[np.abs(first - second) > _DEVIATIONS * np.sqrt(first + second)])


def fit_beta(pairs: Integers) -> BetaFit:
    """Solve weight(better) > weight(worse) for all the (worse, better) pairs at once."""
    if len(pairs) == 0:
        return BetaFit(0, 0, (1.0, math.inf))
    polynomials, counts = _weight_differences(pairs)
    holds = first_holds = _evaluate(polynomials, _GRID[0]) > 0
    crossings = []
    for step, beta in enumerate(_GRID[1:]):
        before, holds = holds, _evaluate(polynomials, beta) > 0
        changed = np.flatnonzero(holds != before)
        crossings.append(np.stack([changed, np.full_like(changed, step), holds[changed]]))
    which, steps, rising = np.concatenate(crossings, axis=1)
    low, high = _GRID[steps], _GRID[steps + 1]
    for _ in range(45):
        middle = (low + high) / 2
        past = (_evaluate(polynomials[which], middle) > 0) == rising
        low, high = np.where(past, low, middle), np.where(past, middle, high)
    # Many polynomials share a root.
    roots, root_of = np.unique(low.round(8), return_inverse=True)
    gains = np.bincount(root_of, np.where(rising, 1, -1) * counts[which], len(roots))
    satisfied = counts[first_holds].sum() + np.cumsum([0, *gains])
    edges = [1.0, *roots.tolist(), math.inf]
    first = last = int(np.argmax(satisfied))
    while last < len(gains) and gains[last] == 0:
        last += 1
    return BetaFit(len(pairs), len(pairs) - int(satisfied[first]), (edges[first], edges[last + 1]))


def _weight_differences(pairs: Integers) -> tuple[Reals, Integers]:
    """The distinct polynomials in beta, lowest power first, and how many pairs have each."""
    bits = index_bits(1 << int(pairs.max()).bit_length())
    in_base_3 = bits @ 3 ** np.arange(bits.shape[1])
    worse, better = pairs.T
    _, examples, counts = np.unique(
        in_base_3[better] - in_base_3[worse], return_index=True, return_counts=True
    )
    return (bits[better[examples]] - bits[worse[examples]]).astype(float), counts


def _evaluate(polynomials: Reals, beta: Reals | float) -> Reals:
    powers = np.asarray(beta)[..., None] ** np.arange(polynomials.shape[1])
    return np.asarray(np.einsum("...j,...j->...", polynomials, powers))
