"""Cutting off the idle time before and after a burst.

Idle time may rest at any level and hold steps, as when a shutter opens. It differs from a fade in
that the signal comes and goes at once.
"""

import math

import numpy as np
from scipy.ndimage import median_filter

from ..arrays import Reals, Samples
from ..captures.recording import Cut, Recording
from .clock.lines import Line
from .clock.trials import Trier
from .slicer import Body
from .store import in_multiples
from .survey import Excerpt, Survey

_SHORTEST_CELL, _MOST_CELLS = 16, 1 << 16
_STEADY_CELLS = 5
# Idle time this short could be a run of equal bits.
_LEAST_IDLE_CELLS = 5
_CONTRAST = 2.5
# Of the liveliest cells' activity. The lower one is for a burst that starts in a fade.
_THRESHOLDS = (0.3, 0.05)
# What is fainter beside the burst is not worth measuring, even if it is keyed.
_FAINT = 0.05
# In noise variances. Noise alone gives about 3.
_KEYED_CHANGE = 10
_CHECKED_SAMPLES = 1 << 19


def without_idle(part: Recording, seen: Survey, period: float) -> Recording:
    """`period` is about the samples a symbol."""
    step = 2 * max(1, round(period / 2))
    cell = step * max(_SHORTEST_CELL, math.ceil(part.samples / step / _MOST_CELLS))
    if part.samples < 3 * _STEADY_CELLS * cell:
        return part
    whole = (chunk for chunk in in_multiples(part.chunks(), cell) if len(chunk) >= cell)
    activity = np.concatenate([_activity(chunk, step, cell) for chunk in whole])
    steady = median_filter(activity, _STEADY_CELLS, mode="mirror")
    limits = [0, part.samples]
    for side, direction in enumerate((1, -1)):
        if (edge := _abrupt_start(steady[::direction])) is None:
            continue
        cells, share = edge
        border = cell * (len(activity) - cells if side else cells)
        if share < _FAINT or not _is_keyed(
            part, seen, period, border - direction * cell, direction
        ):
            limits[side] = _first_change(part, border, step, cell, direction)
    first, end = limits
    return part if end - first in (part.samples, 0) or first > end else Cut.of(part, first, end)


def _changes(samples: Samples, step: int) -> Reals:
    """One for each step. The larger of two, half a step apart, does not hang on the timing."""
    halves = samples[: len(samples) // step * step].reshape(-1, step // 2)
    halves = np.einsum("ij->i", halves - samples[:1]).astype(np.float64)
    means = halves[1:] + halves[:-1]
    changes = np.r_[0, 0, 0, np.abs(means[2:] - means[:-2])]
    return np.asarray(np.maximum(changes[::2], changes[1::2]))


def _activity(samples: Samples, step: int, cell: int) -> Reals:
    """The upper quartile of the changes from symbol to symbol, which a few steps do not move."""
    changes = _changes(samples, step).reshape(-1, cell // step)
    rank = 3 * changes.shape[1] // 4
    return np.partition(changes, rank, axis=1)[:, rank].copy()


def _abrupt_start(activity: Reals) -> tuple[int, float] | None:
    """The first active cell, and the activity before it over that after."""
    floor = float(np.median(activity[:_LEAST_IDLE_CELLS]))
    for share in _THRESHOLDS:
        threshold = max(_CONTRAST * floor, share * activity.max())
        if (first := int((activity > threshold).argmax())) < _LEAST_IDLE_CELLS:
            return None
        # The median has smeared the edge, if it is one, by a cell at the most.
        after = float(np.median(activity[first : first + _STEADY_CELLS]))
        before = float(np.median(activity[max(0, first - _STEADY_CELLS - 1) : first - 1]))
        if after > _CONTRAST * max(before, float(np.quantile(activity[:first], 0.75))):
            return first, before / after
    return None


def _samples(part: Recording, one: int, other: int) -> Samples:
    return np.concatenate([np.empty(0, np.float32), *Cut.of(part, *sorted((one, other))).chunks()])


def _is_keyed(part: Recording, seen: Survey, period: float, border: int, direction: int) -> bool:
    """The quiet side may be the same signal, only dimmer."""
    values = _samples(part, border, border - direction * _CHECKED_SAMPLES)
    trials = Trier(seen, Excerpt(values, 1)).trials([Line(1 / period, math.inf)])
    # A single step makes two levels too, but hardly any changes between them.
    return any(
        trial.has_two_levels and not trial.alternates and _changes_throughout(trial.body)
        for trial in trials
    )


def _changes_throughout(body: Body) -> bool:
    return bool(np.quantile(np.diff(body.values) ** 2, 0.75) > _KEYED_CHANGE * body.noise_variance)


def _first_change(part: Recording, border: int, step: int, cell: int, direction: int) -> int:
    """Near a border between cells, the sample at which the symbols start or end."""
    outside = border - direction * cell
    changes = _changes(_samples(part, outside, border + direction * 2 * cell)[::direction], step)
    is_large = changes > 0.6 * np.quantile(changes[len(changes) // 2 :], 0.8)
    return outside + direction * step * (int(is_large.argmax()) + 1)
