"""Following a pattern through a segment, from one place where it was found."""

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import Reals
from ..store import Segment
from .template import CELL, Template

_FEWEST_CELLS, _MOST_CELLS = 2, 64
# It coasts through so many dark cells. A cell of another signal counts as several.
_LOST_CELLS, _FOREIGN_COST = 64, 16
# In symbols: a lateness that calls for shorter steps, and one that is hardly measured rightly.
_NOTABLE, _TOO_LATE = 0.08, 0.2
_WANTED_ERROR = 0.02
_RATE_DOUBT = 3e-4


@dataclass(frozen=True)
class Line:
    """Symbol `index` is at `time`, and the others follow evenly."""

    index: float
    time: float
    period: float

    def at(self, indices: Reals) -> Reals:
        return self.time + (indices - self.index) * self.period

    def times(self, first: int, count: int) -> Reals:
        return self.at(first + np.arange(count, dtype=np.float64))

    def index_at(self, time: float) -> float:
        return self.index + (time - self.time) / self.period

    def through(self, knots: Reals) -> "Line":
        """The line that fits rows of index, time and weight. Few knots change the rate little."""
        indices, times, weights = knots.T
        centre = float(np.average(indices, weights=weights))
        misses, arms = times - self.at(indices), indices - centre
        doubt = _RATE_DOUBT * self.period
        tilt = (weights * arms) @ misses / (weights @ arms**2 + doubt**-2)
        time = self.time + (centre - self.index) * self.period
        return Line(centre, time + float(np.average(misses, weights=weights)), self.period + tilt)


@dataclass(frozen=True)
class Track:
    """Symbols `first` to `end` follow the pattern. `knots` are rows of index, time and weight."""

    segment: Segment
    first: int
    end: int
    knots: Reals
    head: Line
    tail: Line

    @property
    def start_time(self) -> float:
        return float(self.head.times(self.first, 1)[0])

    @property
    def end_time(self) -> float:
        return float(self.tail.times(self.end, 1)[0])


def track(
    template: Template, segment: Segment, line: Line, earliest: float, latest: float
) -> Track | None:
    """Both ways from the symbol that `line` names, but not beyond these times."""
    start = round(line.index)
    forward, tail = _follow(template, segment, line, start, latest, 1)
    if len(forward):
        line = line.through(forward[: 4 * _FEWEST_CELLS])
    backward, head = _follow(template, segment, line, start, earliest, -1)
    if not len(knots := np.concatenate([backward[::-1], forward])):
        return None
    first = _edge(template, segment, head, round(knots[0, 0] + (CELL + 1) / 2), earliest, -1)
    end = _edge(template, segment, tail, round(knots[-1, 0] - (CELL - 1) / 2), latest, 1)
    return Track(segment, first, end, knots, head, tail) if end - first >= CELL else None


def _follow(
    template: Template, segment: Segment, line: Line, edge: int, limit: float, direction: int
) -> tuple[Reals, Line]:
    """The knots, in the order in which they were met, and the line through the last of them."""
    found, recent = [np.empty((0, 3))], np.empty((0, 3))
    batch, lost = _FEWEST_CELLS, 0
    while lost < _LOST_CELLS:
        if (count := min(batch, int(direction * (line.index_at(limit) - edge)) // CELL)) < 1:
            break
        first = min(edge, edge + direction * count * CELL)
        cells = template.measure(segment, first, line.times(first, count * CELL))
        centres = first + CELL * np.arange(count) + (CELL - 1) / 2
        times = line.at(centres) - cells.lateness
        knots = np.column_stack([centres, times, 1 / cells.lateness_variance])[::direction]
        excess = np.abs(cells.lateness) - 2.5 * np.sqrt(cells.lateness_variance)
        excess = (excess * cells.follows / line.period)[::direction]
        follows, is_foreign = cells.follows[::direction], cells.is_foreign[::direction]
        taken = 0
        while (
            taken < count and lost < _LOST_CELLS and not (taken and excess[taken - 1] > _TOO_LATE)
        ):
            lost = 0 if follows[taken] else lost + (_FOREIGN_COST if is_foreign[taken] else 1)
            taken += 1
        edge += direction * taken * CELL
        is_steady = excess[:taken].max() < _NOTABLE
        batch = min(2 * batch, _MOST_CELLS) if is_steady else max(batch // 2, _FEWEST_CELLS)
        if len(new := knots[:taken][follows[:taken]]):
            found.append(new)
            recent = np.concatenate([recent, new])[-4 * _MOST_CELLS :]
            enough = math.ceil(1 / new[:, 2].mean() / (_WANTED_ERROR * line.period) ** 2)
            line = line.through(recent[-max(2 * batch, enough) :])
    return np.concatenate(found), line


def _edge(
    template: Template, segment: Segment, line: Line, inside: int, limit: float, direction: int
) -> int:
    """From the inner edge of the outermost cell, how far the pattern explains the values."""
    count = min(3 * CELL, int(direction * (line.index_at(limit) - inside)))
    if count < CELL:
        return inside + direction * max(count, 0)
    first = min(inside, inside + direction * count)
    values = template.values(segment, line.times(first, count))[::direction]
    expected = template.expected(first, count, template.response)[::direction]
    gain, offset = np.polyfit(expected[:CELL].ravel(), values[:CELL].ravel(), 1)
    values -= offset
    lead = (values**2 - (values - gain * expected) ** 2).sum(axis=1).cumsum()
    return inside + direction * (int(lead.argmax()) + 1)
