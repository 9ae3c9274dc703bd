"""Photons' arrival times as a capture, put in order."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..arrays import Reals, Samples
from ..errors import InputError
from ..units import counted
from .capture import Capture, naming
from .source import Contents
from .time_tag_files import Numbers, check_unit, read_columns

_LEAST_TAGS = 16
_MOST_COLUMNS = 16
_MOST_DETECTORS = 256
# A counter that wraps is seen within so many mean gaps of both its ends.
_WRAP_GAPS = 40


@dataclass(frozen=True, eq=False)
class Gaps:
    """The times from each photon to the next, in units of their mean.

    As samples at `rate`, they so last as long as the photons do.
    """

    seconds: Reals
    is_complex = False

    @property
    def samples(self) -> int:
        return len(self.seconds) - 1

    @property
    def rate(self) -> float:
        return self.samples / float(self.seconds[-1] - self.seconds[0])

    def read(self, size: int) -> Iterator[Samples]:
        for start in range(0, self.samples, size):
            yield (np.diff(self.seconds[start : start + size + 1]) * self.rate).astype(np.float32)


class TimeTags(Capture):
    """`seconds` are from the first photon on, and `resolution` is the rounding of floats.

    A second column with few values is the detectors' numbers, of which `channel` picks one.
    """

    def __init__(
        self, path: Path, unit: float, sample_type: str | None = None, channel: str | None = None
    ) -> None:
        check_unit(unit)
        notes: list[str] = []
        with naming(path):
            name, columns = read_columns(path, sample_type)
            tags = _finite(_times_of(columns, channel, notes), notes)
            spacing = np.spacing(np.abs(tags).max()) if tags.dtype.kind == "f" else 0
            self.unit, self.resolution = unit, float(spacing) * unit
            self.seconds = _once_each(_in_order(tags, notes), notes) * unit
            if not 0 < self.seconds[-1] < 1e30:
                raise InputError("its tags are all the same, or too far apart to be times")
            gaps = Gaps(self.seconds)
            contents = Contents(
                f"time tags, {name}", [channel or "all"], [[gaps]], gaps.rate, notes
            )
            super().__init__(path, contents)


def _times_of(columns: list[Numbers], channel: str | None, notes: list[str]) -> Numbers:
    if not 1 <= len(columns) <= _MOST_COLUMNS or len(columns[0]) < _LEAST_TAGS:
        raise InputError(f"it must hold a column of at least {_LEAST_TAGS} arrival times")
    values = [np.unique(own[:: len(own) // 65536 + 1]) for own in columns]
    # A column that only counts the rows rises as times do.
    is_index = [bool((np.diff(own[:1000]) == 1).all()) for own in columns]
    varied = [i for i, own in enumerate(values) if len(own) > _MOST_DETECTORS and not is_index[i]]
    if len(varied) > 1:
        raise InputError(f"{len(varied)} of its columns could be the times; keep one")
    times = varied[0] if varied else max(range(len(columns)), key=lambda i: len(values[i]))
    few = [i for i, own in enumerate(values) if i != times and len(own) <= _MOST_DETECTORS]
    detectors = max(few, key=lambda i: len(values[i]), default=None)
    names = [] if detectors is None else [f"{value:g}" for value in values[detectors]]
    if channel is None:
        if len(names) > 1:
            notes.append(f"the tags of its {len(names)} channels were merged; --channel picks one")
        return columns[times]
    if detectors is None or channel not in names:
        raise InputError(
            f"it has no channel {channel!r}" + f"; it has {', '.join(names)}" * bool(names)
        )
    return np.asarray(columns[times][columns[detectors] == float(channel)])


def _finite(tags: Numbers, notes: list[str]) -> Numbers:
    if tags.dtype.kind == "f" and not (is_finite := np.isfinite(tags)).all():
        notes.append(f"{counted(int((~is_finite).sum()), 'tag')} with no number were left out")
        tags = tags[is_finite]
    if len(tags) < _LEAST_TAGS:
        raise InputError(f"it must hold at least {_LEAST_TAGS} arrival times")
    return tags


def _in_order(tags: Numbers, notes: list[str]) -> Reals:
    """From the first on. That is taken out in the file's own type, so that no digit is lost."""
    if tags.dtype.kind == "f":
        with np.errstate(over="ignore"):
            times = np.subtract(tags, tags.min(), dtype=np.result_type(tags, np.float64))
        times = times.astype(np.float64, copy=False)
    else:
        # It may overflow the signed type, and is then right as an unsigned one.
        times = (tags - tags.min()).astype(f"u{tags.itemsize}").astype(np.float64)
    steps = np.diff(times)
    if not (steps < 0).any():
        return np.asarray(times)
    if tags.dtype.kind in "iu" and (period := _wrap_period(tags, steps)):
        times[1:] += period * np.cumsum(steps < -period / 2) - period * np.cumsum(
            steps > period / 2
        )
        notes.append(f"its counter wraps around at {period:,.0f}, which was undone")
        steps = np.diff(times)
    if late := int(np.count_nonzero(steps < 0)):
        if late > len(steps) / 20 and _look_like_gaps(times, tags):
            raise InputError(
                "its numbers are neither in order nor spread evenly, so they seem to be samples or "
                "the gaps between photons; give the arrival times"
            )
        notes.append(f"its tags were out of order in {counted(late, 'place')}, and were sorted")
        times.sort()
    return np.asarray(times - times[0])


def _wrap_period(tags: Numbers, steps: Reals) -> float | None:
    period = 2.0 ** np.ceil(np.log2(float(tags.max()) - float(tags.min()) + 1))
    backs = steps[steps < -period / 2]
    reach = _WRAP_GAPS * np.abs(steps).sum(where=np.abs(steps) < period / 2) / len(steps)
    is_wrap = len(backs) and (backs + period).max() < reach < period / 4
    return float(period) if is_wrap else None


def _look_like_gaps(times: Reals, tags: Numbers) -> bool:
    """Shuffled times lie about the middle of their range, and are seldom equal."""
    few = tags[:10_000]
    return bool(np.median(times) < 0.15 * times.max() or 10 * len(np.unique(few)) < len(few))


def _once_each(times: Reals, notes: list[str]) -> Reals:
    """Two photons may share a tag, but hardly more often than they lie one step of it apart."""
    gaps = np.diff(times)
    same = int(np.count_nonzero(gaps == 0))
    if not 0 < same < len(gaps):
        return times
    firsts = np.flatnonzero(np.append(True, gaps > 0))
    if (copies := int(np.gcd.reduce(np.diff(firsts, append=len(times))))) > 1:
        notes.append(f"it holds every tag {copies} times, and each was taken once")
        return times[::copies]
    step = gaps[gaps > 0].min()
    is_fine = np.quantile(gaps[gaps > 0], 0.1) > 4 * step
    if not (is_fine and same > 3 * (np.count_nonzero(gaps < 1.5 * step) - same) + 20):
        return times
    notes.append(f"{counted(same, 'repeated tag')} were left out")
    return np.asarray(times[firsts])
