"""Confidence intervals for an error rate."""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from ..arrays import Flags, Integers

ENOUGH_BATCHES = 10
_TAIL = 0.025


def binomial_interval(errors: float, trials: float) -> tuple[float, float]:
    """Clopper and Pearson's 95% interval."""
    low = special.betaincinv(errors, trials - errors + 1, _TAIL) if errors > 0 else 0.0
    high = special.betaincinv(errors + 1, trials - errors, 1 - _TAIL) if errors < trials else 1.0
    return float(low), float(high)


def bursty_interval(
    errors: Integers, sizes: Integers, burst: float, longest_burst: int
) -> tuple[float, float]:
    """The 95% interval from independent batches within which errors cluster.

    As Korn and Graubard do, it shrinks the number of trials by how much more the batches vary
    than independent trials would. A fade takes `burst` codewords at once, which stands in for
    that ratio while too few batches show errors, or successes, to measure it.
    """
    total, trials, batches = errors.sum(), sizes.sum(), len(sizes)
    rate = total / trials
    inflation = 1.0
    if batches > 1 and 0 < rate < 1:
        variance = np.sum((errors - rate * sizes) ** 2) * batches / (batches - 1)
        caution = (special.stdtrit(batches - 1, _TAIL) / special.ndtri(_TAIL)) ** 2
        inflation = max(1.0, caution * variance / (trials * rate * (1 - rate)))
    if min(np.count_nonzero(errors), np.count_nonzero(sizes - errors)) < ENOUGH_BATCHES:
        inflation = max(inflation, burst)
    inflation = min(inflation, longest_burst, trials)
    return binomial_interval(total / inflation, trials / inflation)


def jackknife(statistic: Callable[[Flags], float], batches: int) -> tuple[float, float]:
    """A statistic of the batches that it is told to keep, and half its 95% interval."""
    value = statistic(np.ones(batches, bool))
    without = np.array([statistic(kept) for kept in ~np.eye(batches, dtype=bool)])
    if batches < 2 or not np.isfinite(without).all():
        return value, math.inf
    deviation = math.sqrt((batches - 1) * without.var())
    return value, float(special.stdtrit(batches - 1, 1 - _TAIL) * deviation)
