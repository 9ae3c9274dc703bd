"""Confidence intervals for an error rate."""

import numpy as np
from scipy import special

from ..arrays import Integers

_TAIL = 0.025


def binomial_interval(errors: float, trials: float) -> tuple[float, float]:
    """Clopper and Pearson's 95% interval."""
    low = special.betaincinv(errors, trials - errors + 1, _TAIL) if errors > 0 else 0.0
    high = special.betaincinv(errors + 1, trials - errors, 1 - _TAIL) if errors < trials else 1.0
    return float(low), float(high)


def bursty_interval(errors: Integers, sizes: Integers, burst: float) -> tuple[float, float]:
    """The 95% interval from independent batches within which errors cluster.

    As Korn and Graubard do, it shrinks the number of trials by how much more the batches vary
    than independent trials would. A fade takes `burst` codewords at once, which stands in for
    that ratio while there are too few errors or batches to measure it.
    """
    total, trials, batches = errors.sum(), sizes.sum(), len(sizes)
    rate = total / trials
    inflation = 1.0
    if batches > 1 and 0 < rate < 1:
        variance = np.sum((errors - rate * sizes) ** 2) * batches / (batches - 1)
        caution = (special.stdtrit(batches - 1, _TAIL) / special.ndtri(_TAIL)) ** 2
        inflation = max(1.0, caution * variance / (trials * rate * (1 - rate)))
    if np.count_nonzero(errors) < 10:
        inflation = max(inflation, burst)
    inflation = min(inflation, float(sizes.max()))
    return binomial_interval(total / inflation, trials / inflation)
