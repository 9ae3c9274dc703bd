"""Smoothing a series of measurements by as much as it bears."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import fft

from ...arrays import Reals

_NARROWEST = 2
# A longer series is smoothed in parts, which bounds the memory.
_LONGEST = 1 << 13


@dataclass(frozen=True)
class Smooth:
    """`error` is the mean square by which the others' fit misses each measurement."""

    values: Reals
    error: float
    is_constant: bool = False


def smoothed(values: Reals, weights: Reals) -> Smooth:
    """The smoothest curve that foretells left-out values about as well as any other does.

    Values of no weight are bridged.
    """
    if len(values) > _LONGEST:
        count = math.ceil(len(values) / _LONGEST)
        parts = list(map(smoothed, np.array_split(values, count), np.array_split(weights, count)))
        error = float(np.mean([own.error for own in parts]))
        joined = np.concatenate([own.values for own in parts])
        # Each part has a constant of its own, and they must agree far within the noise.
        is_constant = all(own.is_constant for own in parts) and np.ptp(joined) ** 2 < error / 100
        return Smooth(joined, error, bool(is_constant))
    if np.count_nonzero(weights) < 4:
        level = np.average(values, weights=weights) if weights.any() else values.mean()
        return Smooth(np.full(len(values), level), math.inf, True)
    curves = list(_curves(values, weights / weights.max()))
    tolerance = 1.02 + 4 / np.count_nonzero(weights)
    least = min(curve.error for curve in curves)
    return next(curve for curve in curves if curve.error <= tolerance * least)


def _curves(values: Reals, weights: Reals) -> Iterator[Smooth]:
    """A constant, a line, and then local lines over ever fewer neighbours."""
    places, known = np.arange(len(values), dtype=np.float64), weights > 0

    def judged(fit: Reals, leverage: Reals, is_constant: bool = False) -> Smooth:
        misses = (values - fit) / np.maximum(1 - leverage, 1e-3)
        return Smooth(fit, float(np.average(misses**2, weights=weights)), is_constant)

    total, mean = weights.sum(), np.average(values, weights=weights)
    yield judged(np.full(len(values), mean), weights / total, True)
    centred = places - np.average(places, weights=weights)
    spread = weights @ centred**2
    line = mean + centred * ((weights * centred) @ values) / spread
    yield judged(line, weights * (1 / total + centred**2 / spread))
    reach = len(values) // 2
    while reach >= _NARROWEST:
        fit, leverage = _local_lines(values - line, weights, reach)
        yield judged(line + np.interp(places, places[known], fit[known]), leverage)
        reach = _NARROWEST if reach == _NARROWEST + 1 else reach // 2


def _local_lines(values: Reals, weights: Reals, reach: int) -> tuple[Reals, Reals]:
    """Under a triangular window. Returns the fit, and each value's own share in it."""
    lags = np.arange(reach - 1, -reach, -1) / reach
    size = fft.next_fast_len(len(values) + len(lags), real=True)
    windows = fft.rfft((1 - np.abs(lags)) * lags ** np.arange(3)[:, None], size)

    def moments(series: Reals, count: int) -> Reals:
        sums = fft.irfft(fft.rfft(series, size) * windows[:count], size)
        return np.asarray(sums[:, reach - 1 :][:, : len(values)])

    (flat, tilted, curved), (plain, sloped) = moments(weights, 3), moments(weights * values, 2)
    curved += 1e-3 * flat + 1e-12
    determinant = np.maximum(flat * curved - tilted**2, 1e-30)
    return (curved * plain - tilted * sloped) / determinant, weights * curved / determinant
