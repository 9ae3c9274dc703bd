"""From a likeness to a first model of the signal: its timing, its levels and its best slicer."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...arrays import Reals
from ..store import Segment
from .correlation import Match
from .pattern import LevelNumbers, Pattern
from .runs import settled
from .template import CELL, ONE_SAMPLE, Template, least_squares, read_values
from .tracking import Line, track

_REACH_SYMBOLS = 4096
_FILTER_SYMBOLS = 11
_SURE_ERRORS = 5
# Of an even gap. Levels that lie closer are one level, which was given two numbers.
_LEAST_GAP = 0.2
_WIDTHS = (0, 0.5, 0.75, 1)


@dataclass(frozen=True)
class Lock:
    """The template's times are where a slicer does best."""

    template: Template
    segment: Segment
    line: Line
    symbols: int
    is_inverted: bool


@dataclass(frozen=True)
class Sampling:
    """The mean over `width` samples, so many samples after a symbol's time."""

    offset: float
    width: float
    sign: float


def lock_onto(match: Match) -> Lock | None:
    pattern, segment, index = match.pattern, match.segment, match.index
    line = Line(index, match.time, match.period)
    count = match.symbols // CELL * CELL
    levels = _centred(np.arange(pattern.levels, dtype=np.float64), pattern.take(index, count))
    centres = index + np.arange(0, count, CELL) + (CELL - 1) / 2
    for _ in range(3):
        times = line.times(index, count)
        template = Template.fit(pattern, levels, segment, index, times)
        cells = template.measure(segment, index, times)
        knots = [centres, line.at(centres) - cells.lateness, 1 / cells.lateness_variance]
        line = line.through(np.column_stack(knots))
    reach = _REACH_SYMBOLS * line.period
    limits = max(0, line.time - reach), min(segment.samples - 1, line.time + reach)
    if (found := track(template, segment, line, *limits)) is None:
        return None
    run = settled(template, found)
    times = run.times(np.arange(run.first, run.end, dtype=np.float64))
    if (measured := _measured_levels(pattern, segment, run.first, times)) is None:
        return None
    pattern, levels = measured
    sent = levels[pattern.take(run.first, run.symbols)]
    slicer = best_sampling(segment, times, sent, reach=2)
    times += slicer.offset
    template = Template.fit(pattern, levels, segment, run.first, times)
    middle = run.symbols // 2
    line = Line(run.first + middle, times[middle], template.period)
    return Lock(template, segment, line, run.symbols, slicer.sign < 0)


def best_sampling(
    segment: Segment, times: Reals, sent: Reals, reach: float, on_samples: bool = False
) -> Sampling:
    """The one reading that is most like the sent levels, within `reach` symbols of `times`."""
    period = (times[-1] - times[0]) / (len(times) - 1)
    # Whole and half samples are among the offsets, since edges may lie just there.
    step = 1 if on_samples else 0.5 / math.ceil(8 / period)
    steps = math.ceil(reach * period / step)
    widths = sorted({max(1.0, share * period) for share in _WIDTHS})
    sent = sent - sent.mean()

    def likeness(offset: float, width: float) -> float:
        readings = segment.read_at(times + offset, width).astype(np.float64)
        return float(readings @ sent / (readings.std() + 1e-12))

    stride = max(1, round(period / 4 / step))
    coarse = max(
        range(-(steps // stride) * stride, steps + 1, stride),
        key=lambda own: abs(likeness(own * step, widths[-1])),
    )
    fine = np.unique(np.rint(np.linspace(-2 * stride, 2 * stride, 33))) + coarse
    tried = [(own * step, width) for own in fine.tolist() for width in widths]
    scores = [likeness(*own) for own in tried]
    best = int(np.abs(scores).argmax())
    return Sampling(*tried[best], math.copysign(1, scores[best]))


def _centred(levels: Reals, sent: LevelNumbers) -> Reals:
    return np.asarray((levels - levels[sent].mean()) / max(levels[sent].std(), 1e-9))


def _measured_levels(
    pattern: Pattern, segment: Segment, first: int, times: Reals
) -> tuple[Pattern, Reals] | None:
    """Where each level lies after a short filter. The pattern is renumbered if they are out of
    order, as with another mapping of bits. None if a guess at more levels is not borne out."""
    sent = pattern.take(first, len(times))
    even = levels = _centred(np.arange(pattern.levels, dtype=np.float64), sent)
    counts = np.bincount(sent, minlength=pattern.levels)
    if pattern.levels == 2 or counts.min() < 2:
        return None if pattern.is_grouped else (pattern, even)
    period, half = (times[-1] - times[0]) / (len(times) - 1), _FILTER_SYMBOLS // 2
    values = read_values(segment, times, period, 1 if period < ONE_SAMPLE else 2)
    windows = sliding_window_view(values, _FILTER_SYMBOLS, axis=0).reshape(len(sent) - 2 * half, -1)
    terms, sent = np.column_stack([windows, np.ones(len(windows))]), sent[half:-half]
    for _ in range(3):
        output = terms @ least_squares(terms, levels[sent])
        levels = np.bincount(sent, output, pattern.levels) / counts
    scale = levels[sent].std() + 1e-12
    error = (output - levels[sent]).std() / scale * math.sqrt(2 / counts.min())
    levels = _centred(levels, sent)
    if np.diff(levels).min() < -_SURE_ERRORS * error:
        pattern = pattern.renumbered(np.argsort(np.argsort(levels)).astype(np.uint8))
        levels = np.sort(levels)
    if np.diff(levels).min() > _LEAST_GAP * (even[1] - even[0]):
        return pattern, levels
    return None if pattern.is_grouped else (pattern, even)
