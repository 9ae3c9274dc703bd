"""Every stretch of a capture that follows the pattern, with its timing, gain and offset."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, fields, replace

import numpy as np

from ...arrays import Reals
from ...progress import Progress
from ..store import SampleStore, Segment
from .correlation import Probe
from .smoothing import smoothed
from .template import CELL, Cells, Template
from .tracking import Line, Track, track

_PROBE, _WEAK_PROBE, _WEAK_SHARE = 384, 2048, 0.3
_LONGEST_STRIDE = 1 << 18
_SHIFTS = np.arange(-2, 2.1, 0.25)
# Two tracks are one, with a fade between, if they miss each other by less: in symbols, and more
# for each symbol of the gap.
_SAME_TIMING, _DRIFT = 0.4, 2e-5
_BATCH = 128
_LEAST_GAIN = 0.02


@dataclass(frozen=True)
class Run:
    """Symbols `first` to `end` of the pattern. The arrays have a value at each of `centres`.

    If it `is_synchronous`, its symbols are a whole number of samples apart.
    """

    segment: Segment
    first: int
    end: int
    centres: Reals
    line: Line
    wander: Reals
    is_synchronous: bool
    gain: Reals
    offset: Reals
    cells: Cells

    @property
    def symbols(self) -> int:
        return self.end - self.first

    def times(self, indices: Reals) -> Reals:
        return self.line.at(indices) + np.interp(indices, self.centres, self.wander)


def find_runs(
    template: Template, store: SampleStore, segment: Segment, line: Line, progress: Progress
) -> list[Run]:
    """`line` is where the pattern is known to be, in that `segment`."""
    scanner, tracks = _Scanner(template), []
    for done, own in enumerate(store.segments):
        known = track(template, own, line, 0, own.samples - 1) if own is segment else None
        if known:
            tracks += [*scanner.tracks(own, 0, known.start_time), known]
        tracks += scanner.tracks(own, known.end_time if known else 0, own.samples - 1)
        progress((done + 1) / len(store.segments))
    return [settled(template, own) for own in _joined(tracks, template)]


class _Scanner:
    """Looks for the pattern again, in longer strides the longer it has seen nothing."""

    def __init__(self, template: Template) -> None:
        self._template = template
        pattern = template.pattern
        self._symbols = _PROBE if template.explained > _WEAK_SHARE else _WEAK_PROBE
        self._longest_stride = min(max(pattern.length // 2, self._symbols), _LONGEST_STRIDE)

    def tracks(self, segment: Segment, earliest: float, latest: float) -> Iterator[Track]:
        period, time, stride = self._template.period, earliest, float(self._symbols)
        while (symbols := min(self._symbols, int((latest - time) / period) - 1)) >= 2 * CELL:
            if found := self._track(Probe.read(segment, time, period, symbols), earliest, latest):
                # A long stride may have passed over shorter tracks.
                if time - earliest > 2 * self._symbols * period:
                    yield from self._passed_over(segment, earliest, found.start_time)
                yield found
                earliest, stride = found.end_time, self._symbols
                time = max(earliest, time + CELL * period)
            else:
                time += stride * period
                stride = min(1.3 * stride, self._longest_stride)

    def _passed_over(self, segment: Segment, earliest: float, latest: float) -> list[Track]:
        """Those that lead up to `latest` with no gap."""
        period, tracks = self._template.period, []
        while (time := latest - (self._symbols + 1) * period) > earliest:
            found = self._track(Probe.read(segment, time, period, self._symbols), earliest, latest)
            if found is None:
                break
            tracks.append(found)
            latest = found.start_time
        return tracks[::-1]

    def _track(self, probe: Probe, earliest: float, latest: float) -> Track | None:
        template, segment = self._template, probe.segment
        if (match := probe.match(template.pattern)) is None:
            return None
        count = min(match.symbols // CELL, 4) * CELL

        def likeness(line: Line) -> float:
            times = line.times(match.index, count)
            return float(template.measure(segment, match.index, times).likeness.sum())

        lines = (
            Line(match.index, match.time + own * match.period, match.period) for own in _SHIFTS
        )
        return track(template, segment, max(lines, key=likeness), earliest, latest)


def _joined(tracks: list[Track], template: Template) -> list[Track]:
    """Where the pattern comes back on time, the symbols between were sent, and they count."""
    joined, length = tracks[:1], template.pattern.length
    for later in tracks[1:]:
        earlier = joined[-1]
        due = earlier.tail.index_at(later.start_time)
        turns = round((due - later.first) / length) * length
        miss = abs(due - later.first - turns)
        if later.segment is earlier.segment and miss < _SAME_TIMING + _DRIFT * (due - earlier.end):
            joined[-1] = replace(
                earlier,
                end=later.end + turns,
                knots=np.concatenate([earlier.knots, later.knots + np.array([turns, 0, 0])]),
                tail=replace(later.tail, index=later.tail.index + turns),
            )
        else:
            joined.append(later)
    return joined


def settled(template: Template, found: Track) -> Run:
    """Measures every cell again at the smoothed timing, those in fades too."""
    count = (found.end - found.first) // CELL
    first = found.first + (found.end - found.first) % CELL // 2
    centres = first + CELL * np.arange(count) + (CELL - 1) / 2
    indices, times, weights = found.knots.T
    line = found.head.through(found.knots)
    nearest = indices[np.rint(np.interp(centres, indices, np.arange(len(indices)))).astype(int)]
    weights = np.interp(centres, indices, weights) * (np.abs(nearest - centres) < CELL)
    wander = smoothed(np.interp(centres, indices, times - line.at(indices)), weights).values

    def measure(cell: int) -> Cells:
        own = first + np.arange(cell * CELL, min(cell + _BATCH, count) * CELL, dtype=np.float64)
        times = line.at(own) + np.interp(own, centres, wander)
        return template.measure(found.segment, int(own[0]), times)

    with ThreadPoolExecutor(2) as pool:
        parts = list(pool.map(measure, range(0, count, _BATCH)))
    cells = Cells(*(np.concatenate([getattr(p, own.name) for p in parts]) for own in fields(Cells)))
    del parts
    times = line.at(centres) + wander - cells.lateness
    line, wander, is_synchronous = _timing(line, centres, times, cells)
    weights = 1 / (cells.gain_variance + np.median(cells.gain_variance))
    gain = np.maximum(smoothed(cells.gain, weights).values, _LEAST_GAIN)
    offset = smoothed(cells.mean - gain * cells.expected_mean, weights).values
    return Run(
        found.segment,
        found.first,
        found.end,
        centres,
        line,
        wander,
        is_synchronous,
        gain,
        offset,
        cells,
    )


def _timing(line: Line, centres: Reals, times: Reals, cells: Cells) -> tuple[Line, Reals, bool]:
    weights = cells.follows / cells.lateness_variance
    whole = replace(line, period=round(line.period))
    if (steady := smoothed(times - whole.at(centres), weights)).is_constant and len(centres) >= 4:
        return replace(whole, time=whole.time + steady.values[0]), np.zeros(len(centres)), True
    return line, smoothed(times - line.at(centres), weights).values, False
