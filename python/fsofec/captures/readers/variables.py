"""Telling channels from settings among the named arrays of a MATLAB or HDF5 file."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...errors import InputError
from ..source import MAX_CHANNELS, Contents, checked_count, rate_of, stated_rate
from ..timebase import Timebase, fit_timebase
from ..traces import Quadrature, Samples, Sliced, Stored

Column = Stored | Sliced | Quadrature

_INTERVAL = re.compile(r"t?interval|sampl(e|ing)(interval|period)|x(delta|inc(rement)?)|dt|ts")
_RATE = re.compile(r"(waveform)?sampl(e|ing)(rate|freq(uency)?)(hz|1)?|fs|s?rate|samprate")
_TIME = re.compile(r"t|times?|tt|time(s|axis|vector|base)|seconds")
# Not signals: a waveform's trigger marker, and Tektronix's two.
_MARKER = re.compile(r"marker|waveformm[12]1")


@dataclass(frozen=True)
class Variable:
    """A numeric array, as `columns` of `samples` values each."""

    name: str
    samples: int
    columns: int
    column: Callable[[int], Column]

    @property
    def key(self) -> str:
        return re.sub(r"[\W_]", "", re.split(r"[./]", self.name)[-1]).lower()


def _values(column: Stored | Sliced) -> Iterator[Samples]:
    for codes in column.codes(1 << 16):
        yield codes.reshape(-1).astype(np.float64)


def _timebase(column: Column) -> Timebase | None:
    if isinstance(column, Quadrature) or column.is_complex:
        return None
    with np.errstate(all="ignore"):
        timebase = fit_timebase(partial(_values, column))
    return timebase if timebase and timebase.interval > 0 else None


def _stated_rate(variables: list[Variable]) -> float | None:
    for variable in variables:
        if variable.samples == variable.columns == 1:
            column = variable.column(0)
            if isinstance(column, Quadrature) or column.is_complex:
                continue
            if _INTERVAL.fullmatch(variable.key):
                return rate_of(float(next(_values(column))[0]))
            if _RATE.fullmatch(variable.key):
                return stated_rate(float(next(_values(column))[0]))
    return None


def contents_of(file_format: str, variables: list[Variable]) -> Contents:
    """Every vector, and every column of a matrix, is a channel; the longest come first."""
    rate = _stated_rate(variables)
    arrays = [v for v in variables if v.samples > 1 and v.columns and not _MARKER.fullmatch(v.key)]
    arrays.sort(key=lambda variable: -variable.samples)
    names: list[str] = []
    columns: list[list[Column]] = []
    notes = []
    for variable in arrays:
        checked_count(len(names) + variable.columns, "channels", MAX_CHANNELS)
        is_time = bool(_TIME.fullmatch(variable.key)) and len(arrays) > 1
        first = 0
        # A matrix may hold time in its first column.
        if is_time or variable.columns > 1:
            timebase = _timebase(variable.column(0))
            if timebase and is_time and timebase.breaks:
                raise InputError(f"the time in {variable.name!r} jumps; save each segment apart")
            if timebase and not timebase.breaks:
                first = 1
                if rate is None and not timebase.is_index:
                    rate = rate_of(timebase.interval)
            elif is_time and variable.columns == 1:
                first = 1
                notes.append(f"the time in {variable.name!r} is not evenly spaced")
        for index in range(first, variable.columns):
            names.append(variable.name + (f"({index + 1})" if variable.columns > 1 else ""))
            columns.append([variable.column(index)])
    if not names:
        raise InputError("it holds no numeric vector or matrix of samples")
    return Contents(file_format, names, columns, rate, notes)
