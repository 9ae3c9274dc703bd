"""Telling channels from axes and settings among the arrays of a MATLAB, HDF5 or TDMS file."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...errors import InputError
from .. import meaning
from ..source import MAX_CHANNELS, Contents, checked_count, rate_of, stated_rate
from ..timebase import Timebase, fit_timebase
from ..traces import Quadrature, Samples, Sliced, Stored

Column = Stored | Sliced | Quadrature

MAX_TEXT = 64
_INTERVAL = r"t?interval|sampl(e|ing)(interval|period)|x(delta|inc(rement)?)|dt|ts|wfincrement"
_RATE = r"(waveform)?sampl(e|ing)(rate|freq(uency)?)(hz|1)?|fs|s?rate|samprate"
_TIME = re.compile(r"(?:t|times?|tt|time(?:axis|vector|base|stamps?)|seconds)(s|ms|us|ns)?")
_SECONDS = {"ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_UNKNOWN_SCALE = r"(y|vertical)?(scale|gain)|(volts?|v)perdiv(ision)?|lsb"
# Not signals: a waveform's trigger marker, and Tektronix's two.
_MARKER = re.compile(r"marker|waveformm[12]1")


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", re.split(r"[./]", name)[-1]).lower()


def _group(name: str) -> str:
    return re.sub(r"[./]?[^./]*$", "", name)


@dataclass(frozen=True)
class Variable:
    """A numeric array, as `columns` of `samples` values each."""

    name: str
    samples: int
    columns: int
    column: Callable[[int], Column]


@dataclass(frozen=True)
class Setting:
    """One number or word. Its name has the path of what it describes, as an array's has."""

    name: str
    value: float | str


class _Settings:
    def __init__(self, items: Sequence[Variable | Setting]) -> None:
        self._groups: dict[str, dict[str, float | str]] = {}
        for item in items:
            if isinstance(item, Setting):
                self._add(item.name, item.value)
            elif item.samples == item.columns == 1 and (values := _first(item.column(0))).size:
                self._add(item.name, float(values[0]))

    def _add(self, name: str, value: float | str) -> None:
        self._groups.setdefault(_group(name), {}).setdefault(_key(name), value)

    def _nearest(self, name: str, pattern: str) -> Iterator[float | str]:
        """The array's own attributes, then those of each group around it."""
        groups = [name]
        while groups[-1]:
            groups.append(_group(groups[-1]))
        for group in groups:
            for key, value in self._groups.get(group, {}).items():
                if re.fullmatch(pattern, key):
                    yield value

    def number(self, name: str, pattern: str) -> float | None:
        return next((v for v in self._nearest(name, pattern) if not isinstance(v, str)), None)

    def text(self, name: str, pattern: str) -> str:
        return next((v for v in self._nearest(name, pattern) if isinstance(v, str)), "")

    def rate(self, name: str) -> float | None:
        interval, rate = self.number(name, _INTERVAL), self.number(name, _RATE)
        return rate_of(interval or 0) or stated_rate(rate or 0)

    def any_rate(self) -> float | None:
        return next(filter(None, map(self.rate, self._groups)), None)


def _values(column: Stored | Sliced, size: int = 1 << 16) -> Iterator[Samples]:
    for codes in column.codes(size):
        with np.errstate(all="ignore"):
            values = codes.reshape(-1).astype(np.float64)
        yield values


def _first(column: Column) -> Samples:
    """The first values as they are stored, or none if they are complex."""
    if isinstance(column, Quadrature) or column.is_complex:
        return np.empty(0)
    return next(_values(column, meaning.FIRST_SAMPLES))


def _timebase(column: Column) -> Timebase | None:
    if isinstance(column, Quadrature) or column.is_complex:
        return None
    with np.errstate(all="ignore"):
        timebase = fit_timebase(partial(_values, column))
    return timebase if timebase and timebase.interval > 0 else None


def first_column_axis(variable: Variable, notes: list[str]) -> tuple[bool, float | None]:
    """Whether an array's first column is an axis and no signal, and the rate that it gives."""
    column, time = variable.column(0), _TIME.fullmatch(_key(variable.name))
    first = _first(column)
    if not (time or (first.size and (first[1:] >= first[:-1]).all() and first[-1] > first[0])):
        return False, None
    timebase = _timebase(column)
    if timebase and time and timebase.breaks:
        raise InputError(f"the time in {variable.name!r} jumps; save each segment apart")
    if timebase and not timebase.breaks:
        if timebase.is_index and not (time and time[1]):
            return True, None
        notes += [] if time else meaning.unnamed_axis_doubts(timebase.interval)
        return True, rate_of(timebase.interval * _SECONDS.get(time[1] if time else "", 1.0))
    if is_axis := bool(time and variable.columns == 1) or meaning.rises(first):
        notes.append(f"the time in {variable.name!r} is not evenly spaced")
    return is_axis, None


def _without_spectra(
    arrays: list[Variable], settings: _Settings, notes: list[str]
) -> list[Variable]:
    """An array is a spectrum by its unit, or by being as long as a frequency axis."""
    axes = [
        v
        for v in arrays
        if meaning.is_spectral(_key(v.name)) and meaning.rises(_first(v.column(0)))
    ]
    timed = {v.samples for v in arrays if _TIME.fullmatch(_key(v.name))}
    lengths = {v.samples for v in axes} - timed
    spectra = {v.name for v in axes} | {
        v.name
        for v in arrays
        if v.samples in lengths or meaning.is_spectral(settings.text(v.name, meaning.X_UNIT_KEY))
    }
    if spectra and len(spectra) == len(arrays):
        raise InputError(meaning.SPECTRUM)
    if spectra:
        notes.append(f"left out, as a spectrum: {', '.join(sorted(spectra)[:20])}")
    return [variable for variable in arrays if variable.name not in spectra]


def _in_volts(name: str, column: Column, settings: _Settings, notes: list[str]) -> Column:
    """Floats are volts already, though a scope may save its scale beside them."""
    if isinstance(column, Quadrature) or not meaning.are_codes(_first(column)):
        return column
    if scale := meaning.stored_scale(partial(settings.number, name)):
        return replace(column, scale=scale)
    if settings.number(name, _UNKNOWN_SCALE) not in (None, 1):
        notes.append(f"{name!r} holds whole numbers beside a scale, which was not applied to them")
    return column


def _axis_candidates(arrays: list[Variable]) -> list[bool]:
    """A vector with no telling name can be an axis only beside a signal of its length."""
    rising = [meaning.rises(_first(variable.column(0))) for variable in arrays]
    signal_lengths = {v.samples for v, rises in zip(arrays, rising, strict=True) if not rises}
    return [
        variable.columns > 1
        or (len(arrays) > 1 and _TIME.fullmatch(_key(variable.name)) is not None)
        or (rises and variable.samples in signal_lengths)
        for variable, rises in zip(arrays, rising, strict=True)
    ]


def contents_of(file_format: str, items: Sequence[Variable | Setting]) -> Contents:
    """Every vector, and every column of a matrix, is a channel; the longest come first."""
    settings, notes = _Settings(items), list[str]()
    arrays = [v for v in items if isinstance(v, Variable) and v.samples > 1 and v.columns]
    arrays = [v for v in arrays if not _MARKER.fullmatch(_key(v.name))]
    if arrays:
        checked_count(sum(variable.columns for variable in arrays), "channels", MAX_CHANNELS)
    arrays = sorted(_without_spectra(arrays, settings, notes), key=lambda v: -v.samples)
    names: list[str] = []
    columns: list[list[Column]] = []
    units, stated, from_axis = [], [], None
    for variable, is_candidate in zip(arrays, _axis_candidates(arrays), strict=True):
        has_axis, rate = first_column_axis(variable, notes) if is_candidate else (False, None)
        from_axis = from_axis or rate
        if has_axis and variable.columns == 1 and not _TIME.fullmatch(_key(variable.name)):
            notes.append(f"{variable.name!r} only rises, so it was taken as the time")
        for index in range(has_axis, variable.columns):
            names.append(variable.name + (f"({index + 1})" if variable.columns > 1 else ""))
            columns.append([_in_volts(variable.name, variable.column(index), settings, notes)])
            units.append(settings.text(variable.name, meaning.Y_UNIT_KEY))
            stated.append(settings.rate(variable.name))
    if not names:
        raise InputError("it holds no numeric vector or matrix of samples")
    rate = stated[0] or settings.any_rate() or from_axis
    if others := [name for name, own in zip(names, stated, strict=True) if own not in (None, rate)]:
        notes.append(f"give --sample-rate for these, which have another: {', '.join(others[:20])}")
    return Contents(file_format, names, columns, rate, list(dict.fromkeys(notes)), units=units)
