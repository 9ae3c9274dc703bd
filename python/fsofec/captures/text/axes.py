"""Which columns of a text are an index or a time, and the sample rate that they give."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError
from .. import meaning
from ..repair import MARK_THRESHOLD
from ..source import rate_of
from ..timebase import Timebase, fit_timebase
from ..traces import Samples
from .header import Header
from .table import Table
from .titles import Title

_UNEVEN = "its time column is not evenly spaced"


@dataclass(frozen=True)
class Axes:
    """An uneven time has no `clock`, and only a `mean_step`."""

    columns: list[int]
    clock: Timebase | None = None
    mean_step: float | None = None

    def sample_rate(self, stated: float | None, notes: list[str]) -> float | None:
        """The stated rate, unless the times show it to be rounded or out of date."""
        if self.mean_step is not None:
            # A time that stands still, or is no number, says nothing against the header.
            if stated and not (self.mean_step > 0 and abs(stated * self.mean_step - 1) > 0.01):
                notes.append(f"{_UNEVEN}, so the rate in its header was used")
                return stated
            notes.append(f"{_UNEVEN}, so it gives no sample rate")
            return None
        if self.clock is None:
            return stated
        if stated is not None:
            mismatch = abs(stated * self.clock.interval - 1)
            if mismatch <= self.clock.error:
                return stated
            if mismatch > 0.01:
                notes.append(
                    f"its header gives {stated:g} samples a second, but its time column "
                    f"{1 / self.clock.interval:g}; the time column was used"
                )
        if self.clock.error > 0.05:
            notes.append("its times have too few digits for an exact rate; give --sample-rate")
        return rate_of(self.clock.interval)


def _gaps_filled(times: Samples) -> Samples:
    """A few missing times follow from their neighbours."""
    missing = np.flatnonzero(~(np.abs(times) < MARK_THRESHOLD))
    if not 0 < len(missing) <= len(times) // 8:
        return times
    known = np.delete(np.arange(len(times)), missing)
    step = np.median(np.diff(times[known]) / np.diff(known))
    nearest = known[np.minimum(np.searchsorted(known, missing), len(known) - 1)]
    times[missing] = times[nearest] + (missing - nearest) * step
    return times


def _fit(table: Table, column: int, breaks: set[int], notes: list[str]) -> Timebase | None:
    def times() -> Iterator[Samples]:
        return map(_gaps_filled, table.column(column))

    def every_other() -> Iterator[Samples]:
        row = 0
        for block in times():
            if len(picked := block[row % 2 :: 2]):
                yield picked
            row += len(block)

    if fit := fit_timebase(times, breaks):
        return fit
    first = table.first(column)
    if len(first) < 8:
        return None
    if meaning.rises(-first) and (fit := fit_timebase(lambda: (-t for t in times()), breaks)):
        notes.append("its times fall; the samples were read in the order of its rows")
        return fit
    is_paired = np.array_equal(first[:-1:2], first[1::2]) and meaning.rises(first[::2])
    if is_paired and (fit := fit_timebase(every_other, {row // 2 for row in breaks})):
        notes.append(f"each time has two rows, so {meaning.PAIRS_WARNING}")
        return replace(fit, interval=fit.interval / 2, breaks=tuple(2 * r for r in fit.breaks))
    return None


def _refuse_spectrum(header: Header, table: Table, titles: list[Title]) -> None:
    axis = int(titles[0].kind == "index" and len(titles) > 2)
    first = table.first(axis)
    is_swept = len(titles) > 1 and (meaning.rises(first) or meaning.rises(-first))
    has_time = any(title.unit == "s" for title in titles)
    if meaning.is_spectral(header.x_unit) or (
        titles[axis].is_frequency and is_swept and not has_time
    ):
        raise InputError(meaning.SPECTRUM)


def find_axes(
    header: Header, table: Table, titles: list[Title], breaks: set[int], notes: list[str]
) -> Axes:
    """Adds the rows where the time jumps to `breaks`."""
    _refuse_spectrum(header, table, titles)
    # Without a name, only the first two columns can be axes, and the last never is.
    candidates = list(range(min(2, len(titles) - 1)))
    named = [column for column, title in enumerate(titles) if title.kind == "time"]
    if named and candidates:
        candidates = [*range(min(named[0], 1)), named[0]]
    axes: list[int] = []
    for column in candidates:
        title, fit = titles[column], None
        factor = title.factor if title.unit else header.x_factor
        if title.kind in ("time", "index") or (not title.kind and table.rows > 2):
            fit = _fit(table, column, breaks, notes)
        if fit is None:
            first = table.first(column)
            if title.kind == "time" or (not (named or title.kind) and meaning.rises(first)):
                span = float(first[-1]) - float(first[0])
                return Axes([*axes, column], mean_step=factor * span / max(1, len(first) - 1))
            if named:
                continue
            break
        axes.append(column)
        breaks.update(fit.breaks)
        # A time that counts 0, 1, 2 is in seconds only if its unit says so.
        counts_rows = title.kind == "index" or (fit.is_index and title.unit != "s")
        if not counts_rows and (title.kind == "time" or not named):
            if not (title.kind or header.x_unit or header.sample_rate):
                notes += meaning.unnamed_axis_doubts(fit.interval)
            return Axes(axes, replace(fit, interval=fit.interval * factor))
    return Axes(axes) if axes or named else _time_in_last_column(table, titles, notes)


def _time_in_last_column(table: Table, titles: list[Title], notes: list[str]) -> Axes:
    last = len(titles) - 1
    if last and not titles[last].kind and meaning.rises(table.first(last)):
        fit = _fit(table, last, set(), notes)
        if fit and not fit.breaks and fit.interval < 1:
            notes.append("its last column rises evenly, so it was taken as the time")
            return Axes([last], fit)
    return Axes([])
