"""How many levels a signal has, with nothing known of its symbols.

An echo also splits two levels into four. So the values first pass the linear filter that makes
them least Gaussian, which undoes echoes, and only then are their peaks counted.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import uniform_filter1d

from ..arrays import Reals, Samples

FEWEST_VALUES = 512
_COUNTS = (2, 4, 8, 16)
_MOST_VALUES = 1 << 14
_LONGEST_REACH, _VALUES_PER_TAP = 24, 128
_LEVEL_WINDOW = 768
_BINS = 320
_ROUNDS = 20
# In deviations: neighbouring levels that lie so far apart have a clear dip between them.
_RESOLVED = 3.2
_UNEVEN_GAPS = 3.0
# In nats a value: how much likelier twice the levels must make the values.
_LEAST_GAIN = 0.01
# Two levels would leave a dip in the middle, where there is this much of the peak's density.
_NO_DIP = 0.8
_SURE_NATS = 10
_RANDOM_LIKENESS = 0.2


@dataclass(frozen=True)
class _Mixture:
    """Equally likely levels in the same Gaussian noise."""

    means: Reals
    deviation: float
    likelihood: float

    @property
    def is_resolved(self) -> bool:
        gaps = np.diff(self.means)
        return bool(gaps.min() > max(_RESOLVED * self.deviation, gaps.max() / _UNEVEN_GAPS))


@dataclass(frozen=True)
class LevelCount:
    """`levels` is None if no peaks stand apart. If it `is_flat`, there are more than two.

    If it `is_random`, no value foretells the next, as is so of symbols and not of samples.
    """

    levels: int | None
    is_flat: bool = False
    is_random: bool = False


def count_levels(values: Reals | Samples, per_symbol: int = 1) -> LevelCount:
    values = np.asarray(values[: _MOST_VALUES * per_symbol], np.float64)
    if len(values) < FEWEST_VALUES * per_symbol or not values.std() > 0:
        return LevelCount(None)
    plain, window = (values - values.mean()) / values.std(), _LEVEL_WINDOW * per_symbol
    steadied = plain - uniform_filter1d(plain, window)
    steadied /= np.sqrt(np.maximum(uniform_filter1d(steadied**2, window), 1e-9))
    outputs = [
        _least_gaussian(own[phase:], per_symbol)
        for own in (plain, steadied)
        for phase in range(per_symbol)
    ]
    output = min(outputs, key=_kurtosis)
    fits = [_fit(output, count) for count in _COUNTS]
    count = None
    for fewer, fit in zip([None, *fits], fits, strict=False):
        is_better = fewer is None or fit.likelihood > fewer.likelihood + _LEAST_GAIN
        if is_better and fit.is_resolved and len(output) >= 64 * len(fit.means):
            count = len(fit.means)
    likeness = np.abs([np.mean(output[lag:] * output[:-lag]) for lag in range(1, 9)])
    is_random = bool(likeness.max() < _RANDOM_LIKENESS)
    if count in (None, 2) and _has_no_dip(output, fits[0]):
        return _blurred(output, fits[0], is_random)
    return LevelCount(count, is_random=is_random)


def _blurred(values: Reals, two: _Mixture, is_random: bool) -> LevelCount:
    """Where noise fills the dips, evenly spaced levels may still fit best by their outline."""
    fits = sorted(
        (_fit(values, count, is_even=True) for count in _COUNTS[1:]),
        key=lambda fit: -fit.likelihood,
    )
    sure = _SURE_NATS / len(values)
    if fits[0].likelihood < two.likelihood + sure:
        return LevelCount(None)
    if fits[0].likelihood < fits[1].likelihood + sure:
        return LevelCount(None, is_flat=True)
    return LevelCount(len(fits[0].means), is_random=is_random)


def _kurtosis(scores: Reals) -> float:
    return float(np.mean(np.square(scores * scores)))


def _least_gaussian(values: Reals, per_symbol: int) -> Reals:
    """FastICA's fixed point for the kurtosis, started from the values themselves."""
    reach = min(_LONGEST_REACH, len(values) // (2 * _VALUES_PER_TAP * per_symbol))
    windows = sliding_window_view(np.clip(values, -4, 4), 2 * reach + 1)[::per_symbol]
    windows = windows - windows.mean(axis=0)
    inverse = np.linalg.inv(windows.T @ windows / len(windows) + 1e-4 * np.eye(2 * reach + 1))
    output = best = windows[:, reach] / max(windows[:, reach].std(), 1e-12)
    # So many taps lower the kurtosis by about this much if they only learn the noise.
    least = _kurtosis(best) - 4 * reach / len(best)
    for _ in range(_ROUNDS):
        output = windows @ (inverse @ ((3 * output - output * output * output) @ windows))
        output /= max(output.std(), 1e-300)
        if (kurtosis := _kurtosis(output)) < least:
            best, least = output, kurtosis
    return np.asarray(best)


def _fit(values: Reals, count: int, is_even: bool = False) -> _Mixture:
    """By expectation and maximization, on a histogram."""
    weights, edges = np.histogram(values, _BINS, (-4, 4))
    shares, centres = weights / weights.sum(), (edges[1:] + edges[:-1])[:, None] / 2
    means = np.quantile(values, (np.arange(count) + 0.5) / count)
    deviation = 0.7 / count
    steps = np.linspace(-1, 1, count)
    for _ in range(150):
        densities = np.exp(-0.5 * ((centres - means) / deviation) ** 2) + 1e-12
        parts = shares[:, None] * densities / densities.sum(axis=1, keepdims=True)
        means = (parts * centres).sum(axis=0) / parts.sum(axis=0)
        if is_even:
            means = steps * (parts * centres * steps).sum() / (parts * steps**2).sum()
        deviation = max(math.sqrt((parts * (centres - means) ** 2).sum()), 8 / _BINS)
    likelihood = shares @ np.log(densities.mean(axis=1) / deviation)
    return _Mixture(np.sort(means), deviation, float(likelihood))


def _has_no_dip(values: Reals, two: _Mixture) -> bool:
    low, high = two.means
    half_width = (high - low) / 6
    lower, middle, upper = (
        np.count_nonzero(np.abs(values - centre) < half_width)
        for centre in (low, (low + high) / 2, high)
    )
    return bool(middle > _NO_DIP * (lower + upper) / 2)
