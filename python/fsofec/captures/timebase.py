"""The sample interval and the segment boundaries that a column of rounded times shows."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from .source import MAX_SEGMENTS
from .traces import Samples

# Gives the whole column, block by block, each time it is called.
Times = Callable[[], Iterator[Samples]]

# More breaks than one in this many rows mean uneven sampling, or no time at all.
_SHORTEST_MEAN_SEGMENT = 4
_FLOAT32_STEP = 2.0**-23


@dataclass(frozen=True)
class Timebase:
    """`breaks` are the rows that start a new segment; `error` bounds the relative error."""

    interval: float
    error: float
    breaks: tuple[int, ...]
    is_index: bool


@dataclass
class _Survey:
    rows: int = 0
    step: float = 0.0
    largest: float = 0.0
    resolution: float = 0.0
    backward: int = 0
    still: int = 0
    jumps: int = 0


def _steps(times: Times) -> Iterator[tuple[int, Samples, Samples]]:
    """Each block, after the row that its first step leads to, and before those steps."""
    row, last = 1, np.empty(0)
    for block in times():
        steps = np.diff(np.concatenate([last, block]))
        yield row, block, steps
        row, last = row + steps.size, block[-1:]


def _resolution(stamps: Samples) -> float:
    """The last decimal place that the largest of `stamps` were written to."""
    largest = float(np.abs(stamps).max())
    if not 1e-30 < largest < 1e30:
        return 0.0
    decade = 10.0 ** np.floor(np.log10(largest * (1 - 1e-9)))
    stamps = stamps[np.abs(stamps) >= decade]
    stamps = stamps[:: stamps.size // 500 + 1]
    for place in decade / 10.0 ** np.arange(10):
        if np.abs(stamps / place - np.rint(stamps / place)).max() < 1e-4:
            return float(place)
    return 0.0


def _survey(times: Times) -> _Survey | None:
    survey, extreme = _Survey(), np.zeros(1)
    for row, block, steps in _steps(times):
        largest = float(np.abs(block).max())
        if not largest < 1e30:
            return None
        if largest > survey.largest:
            survey.largest, extreme = largest, block
        if row == 1 and steps.size:
            survey.step = float(np.median(steps[:4096]))
        survey.rows += block.size
        survey.backward += int(np.count_nonzero(steps < 0))
        survey.still += int(np.count_nonzero(steps == 0))
        survey.jumps += int(np.count_nonzero(steps > 1.5 * survey.step))
        if survey.backward * _SHORTEST_MEAN_SEGMENT > survey.rows:
            return None
    # Some scopes compute their times in single precision.
    survey.resolution = _resolution(extreme)
    if survey.still or survey.jumps > 2:
        survey.resolution += 2 * _FLOAT32_STEP * survey.largest
    return survey if survey.rows > 1 else None


def _pieces(times: Times, starts: Samples) -> Iterator[tuple[int, int, Samples]]:
    """The column cut at segment boundaries: the segment, the row within it, and the times."""
    row = 0
    for block in times():
        end = row + block.size
        segment = int(np.searchsorted(starts, row, "right")) - 1
        offset = row
        while row < end:
            stop = min(end, int(starts[segment + 1]))
            yield segment, row - int(starts[segment]), block[row - offset : stop - offset]
            row, segment = stop, segment + 1


def _fit(times: Times, rows: int, breaks: Iterable[int]) -> tuple[float, float, int]:
    """The least-squares slope that all segments share, the worst residual and the longest span."""
    starts = np.array([0, *breaks, rows])
    lengths = np.diff(starts).astype(np.float64)
    origins, sums, moment = np.zeros(lengths.size), np.zeros(lengths.size), 0.0

    def centred(segment: int, row: int, count: int) -> Samples:
        return np.arange(count, dtype=np.float64) + float(row - (lengths[segment] - 1) / 2)

    for segment, row, piece in _pieces(times, starts):
        if row == 0:
            origins[segment] = piece[0]
        elapsed = piece - origins[segment]
        sums[segment] += elapsed.sum()
        moment += float((centred(segment, row, piece.size) * elapsed).sum())
    slope = moment / max(float((lengths * (lengths**2 - 1)).sum()) / 12, 0.5)
    means, worst = origins + sums / lengths, 0.0
    for segment, row, piece in _pieces(times, starts):
        residuals = piece - slope * centred(segment, row, piece.size)
        worst = max(worst, residuals.max() - means[segment], means[segment] - residuals.min())
    return slope, float(worst), int(lengths.max())


def _breaks(times: Times, longest_step: float, limit: int) -> set[int] | None:
    found: set[int] = set()
    for row, _, steps in _steps(times):
        found.update((row + np.flatnonzero((steps < 0) | (steps > longest_step))).tolist())
        if len(found) > limit:
            return None
    return found


def fit_timebase(times: Times, known_breaks: Iterable[int] = ()) -> Timebase | None:
    """Fit the whole column. None if it is not evenly spaced, apart from rounding and breaks."""
    survey = _survey(times)
    if survey is None:
        return None
    breaks = sorted(set(known_breaks))
    # A jump or two in an otherwise steady column are lost rows. Rounding makes many, or repeats.
    is_rounded = survey.still > 0 or survey.jumps > 2
    rounding = survey.resolution if is_rounded else 0.0
    slope, worst, span = _fit(times, survey.rows, breaks)
    if survey.backward or (survey.jumps and worst > 0.75 * rounding):
        limit = min(survey.rows // _SHORTEST_MEAN_SEGMENT, MAX_SEGMENTS)
        for longest_step in (1.5 * survey.step + 1.01 * rounding, 1.5 * survey.step):
            found = _breaks(times, longest_step, limit)
            if found is None:
                return None
            breaks = sorted(found.union(breaks))
            slope, worst, span = _fit(times, survey.rows, breaks)
            if worst <= 0.75 * survey.resolution + 0.25 * slope:
                break
    tolerance = 0.75 * survey.resolution + _FLOAT32_STEP * survey.largest + 0.5 * slope
    if not slope > 0 or worst > tolerance:
        return None
    is_index = abs(slope - 1) < 1e-9 and worst < 1e-3 and survey.resolution >= 1
    return Timebase(slope, 3 * worst / (slope * span) + 1e-9, tuple(breaks), is_index)
