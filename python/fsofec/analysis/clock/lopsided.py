"""The rate of lopsided pulses.

If pulses are a third too long, their edges lie on a grid of three times the symbol rate, and that
passes for the clock. From one rise to the next, though, it is always a whole number of symbols,
and at least two.
"""

import math

import numpy as np
from scipy import ndimage

from ...arrays import Reals, Samples

_FEWEST_EDGES = 12
_LEVEL_PERIODS = 96
_HYSTERESIS = 0.15
# In symbols: how far the steadier and the other kind of edge may miss their grids.
_STEADY_MISS, _OTHER_MISS = 0.08, 0.17
_MOST_STRAYS = 0.03
_STEADY_TURN = 0.5


def edge_period(values: Samples, period: float) -> float | None:
    """The samples a symbol, if each kind of edge keeps to a grid. No pulse is under `period`."""
    rises, falls = _edges(values, period)
    if min(len(rises), len(falls)) < _FEWEST_EDGES:
        return None
    steps = [np.diff(rises), np.diff(falls)]
    both = np.concatenate(steps)
    shortest = np.quantile(both, 0.1)
    symbol = float(both[(both > 0.8 * shortest) & (both < 1.25 * shortest)].mean()) / 2
    symbol = float(both.sum() / np.rint(both / symbol).sum())
    misses = [float(np.abs(own / symbol - np.rint(own / symbol)).mean()) for own in steps]
    if min(misses) > _STEADY_MISS or max(misses) > _OTHER_MISS:
        return None
    if np.mean(both < 1.5 * symbol) > _MOST_STRAYS:
        return None
    steadier = rises if misses[0] <= misses[1] else falls
    counts = np.r_[0, np.rint(np.diff(steadier) / symbol).cumsum()]
    return float(np.polyfit(counts, steadier, 1)[0])


def edge_skew(values: Samples, period: float) -> float:
    """By how many symbols, from 0 to a half, the falls miss the grid of the rises."""
    rises, falls = _edges(values, period / 2)
    if min(len(rises), len(falls)) < _FEWEST_EDGES:
        return 0.0
    falls = falls[falls > rises[0]]
    turn = np.exp(2j * np.pi * (falls - rises[: len(falls)]) / period).mean()
    return float(abs(np.angle(turn)) / (2 * np.pi)) if abs(turn) > _STEADY_TURN else 0.0


def _edges(values: Samples, period: float) -> tuple[Reals, Reals]:
    """The times at which the signal crosses the middle, on its way to the other level."""
    smooth = ndimage.uniform_filter1d(values.astype(np.float64), max(1, round(period / 2)))
    window = math.ceil(_LEVEL_PERIODS * period)
    high, low = ndimage.maximum_filter1d(smooth, window), ndimage.minimum_filter1d(smooth, window)
    heights = (smooth - (high + low) / 2) / np.maximum(high - low, 0.3 * np.ptp(smooth) + 1e-300)
    clear = np.flatnonzero(np.abs(heights) > _HYSTERESIS)
    arrivals = clear[1:][np.diff(heights[clear] > 0)]
    crossings = np.flatnonzero(np.diff(heights > 0))
    before = crossings[np.searchsorted(crossings, arrivals) - 1]
    times = before + heights[before] / (heights[before] - heights[before + 1])
    return times[heights[arrivals] > 0], times[heights[arrivals] < 0]
