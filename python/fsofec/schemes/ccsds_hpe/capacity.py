"""The capacity of PPM with soft decisions, in bits a symbol."""

import math
from bisect import bisect_left
from collections.abc import Callable

import numpy as np

from ...arrays import Reals

# Log-likelihoods of a slot, and their probabilities.
_Outcomes = tuple[Reals, Reals]

_STEP = 0.25
_NORMAL = np.linspace(-7, 7, 113)


def _information(order: int, lit: _Outcomes, dark: _Outcomes) -> float:
    """It is E[log2(order L / the sum of all slots' L)], with L the lit slot's likelihood.

    As log x is the integral of (exp(-t) - exp(-t x)) / t, the sum's mean becomes a product.
    """
    shift = float(lit[0] @ lit[1])
    top, bottom = max(lit[0].max(), dark[0].max()) - shift, lit[0].min() - shift
    log_t = np.arange(-top - math.log(order) - 20, 4 - bottom, _STEP)

    def transform(outcomes: _Outcomes) -> Reals:
        exponents = np.minimum(log_t[:, None] + outcomes[0] - shift, 50)
        return np.asarray(np.exp(-np.exp(exponents)) @ outcomes[1])

    product = transform(lit) * transform(dark) ** (order - 1)
    mean_log = _STEP * np.sum(np.exp(-np.exp(np.minimum(log_t, 50))) - product)
    return float(np.clip(math.log2(order) - mean_log / math.log(2), 0, math.log2(order)))


def _poisson(mean: float, slope: float) -> _Outcomes:
    reach = 8 * math.sqrt(mean) + 8
    counts = np.arange(max(0, int(mean - reach)), int(mean + reach) + 1)
    logs = np.append(0, np.cumsum(np.log(mean / counts[1:])))
    weights = np.exp(logs - logs.max())
    return slope * counts, weights / weights.sum()


def counting_capacity(order: int, photons: float, background: float) -> float:
    if background < 1e-9 or (math.sqrt(photons + background) - math.sqrt(background)) ** 2 > 25:
        return math.log2(order) * -math.expm1(-photons)
    slope = math.log1p(photons / background)
    return _information(order, _poisson(photons + background, slope), _poisson(background, slope))


def gaussian_capacity(order: int, distance: float) -> float:
    """A pulse is `distance` standard deviations of the noise high."""
    distance = min(distance, 12.0)
    weights = np.exp(-(_NORMAL**2) / 2)
    dark = distance * _NORMAL, weights / weights.sum()
    return _information(order, (dark[0] + distance**2, dark[1]), dark)


def least_db(capacity_at: Callable[[float], float], bits: float) -> float:
    """The level at which a capacity that grows with it reaches so many bits; NaN if none does."""
    steps = range(-60_000, 60_000)
    index = bisect_left(steps, bits, key=lambda step: capacity_at(step / 1000))
    return steps[index] / 1000 if 0 < index < len(steps) else math.nan
