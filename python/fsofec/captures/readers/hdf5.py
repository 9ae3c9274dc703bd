"""HDF5: Keysight .h5, MATLAB 7.3, and plain files of named arrays."""

import math
import re
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ...errors import InputError
from ..source import MAX_CHANNELS, Contents, Source, checked_count, label, rate_of
from ..traces import Samples, Scale, Sliced
from .variables import MAX_TEXT, Setting, Variable, contents_of

if TYPE_CHECKING:
    from h5py import Dataset, File

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
# What h5py turns the HDF5 library's errors into.
_LIBRARY_ERRORS = (OSError, RuntimeError, KeyError, TypeError, ValueError, OverflowError)


def matches(source: Source) -> bool:
    head = source.head
    return head.startswith((_SIGNATURE, b"MATLAB 7.3")) or head[512:520] == _SIGNATURE


def _check_stored(dataset: "Dataset") -> None:
    """HDF5 makes up zeros for any part of an array that the file does not hold."""
    if dataset.chunks:
        sides = zip(dataset.shape, dataset.chunks, strict=True)
        whole = dataset.id.get_num_chunks() >= math.prod(-(-side // step) for side, step in sides)
    else:
        whole = dataset.id.get_storage_size() >= dataset.size * dataset.dtype.itemsize
    if not whole or dataset.external:
        raise InputError(f"its header claims more samples for {dataset.name} than the file holds")


def _take(dataset: "Dataset", lane: int, part: slice) -> Samples:
    """Part of one channel. Time runs along the longer side."""
    where: Any = ()
    if dataset.ndim == 1:
        where = part
    elif dataset.ndim == 2:
        where = (part, lane) if dataset.shape[0] >= dataset.shape[1] else (lane, part)
    try:
        values = np.atleast_1d(dataset[where])
    except _LIBRARY_ERRORS as error:
        raise InputError(f"it is damaged ({error})") from error
    return np.asarray(values["real"] + 1j * values["imag"]) if values.dtype.names else values


def _column(dataset: "Dataset", lane: int, scale: Scale | None = None) -> Sliced:
    is_complex = dataset.dtype.kind in "cV"
    samples = max(dataset.shape, default=1)
    return Sliced(partial(_take, dataset, lane), samples, is_complex, scale or Scale())


def _keysight(file: "File") -> Contents:
    names, traces, left_out = [], [], []
    rates: list[float | None] = []
    for name, group in file["Waveforms"].items():
        rate = rate_of(float(group.attrs["XInc"]))
        if "Hertz" in str(group.attrs.get("XUnits")) or (rates and rate != rates[0]):
            left_out.append(name)
            continue
        # "Channel 1 Seg10Data" comes after "Channel 1 Seg9Data".
        keys = sorted((key for key in group if key.endswith("Data")), key=lambda k: (len(k), k))
        if int(group.attrs.get("NumSegments", 0)) > len(keys):
            raise InputError(f"its header claims more segments for {name} than the file holds")
        segments = []
        for dataset in (group[key] for key in keys):
            if dataset.ndim != 1 or dataset.dtype.kind not in "iuf":
                raise InputError(f"{dataset.name} is not a list of samples")
            _check_stored(dataset)
            # Floats are volts already, though the scale is saved beside them.
            scale = Scale()
            if dataset.dtype.kind != "f":
                scale = Scale(float(group.attrs["YInc"]), float(group.attrs["YOrg"]))
            segments.append(_column(dataset, 0, scale))
        if segments:
            names.append(name)
            traces.append(segments)
            rates.append(rate)
    checked_count(len(names), "channels", MAX_CHANNELS)
    notes = [f"left out, as a spectrum or at another sample rate: {name}" for name in left_out]
    return Contents("Keysight HDF5", names, traces, rates[0], notes)


def _attributes(path: str, item: "Dataset | File") -> Iterator[Setting]:
    for name, stored in item.attrs.items():
        value = np.ravel(stored)[0] if np.size(stored) == 1 else None
        if isinstance(value, np.integer | np.floating):
            yield Setting(f"{path}/{name}", float(value))
        elif isinstance(value, str | bytes):
            yield Setting(f"{path}/{name}", value if isinstance(value, str) else label(value))


def _variables(file: "File") -> list[Variable | Setting]:
    found: list[Variable | Setting] = [*_attributes("", file)]

    def visit(name: str, item: "Dataset") -> None:
        if re.match("#\\w+#", name):
            return
        found.extend(_attributes(name, item))
        if getattr(item, "shape", None) is None or item.ndim > 2 or not item.size:
            return
        if "MATLAB_empty" in item.attrs or "MATLAB_object_decode" in item.attrs:
            return
        if item.attrs.get("MATLAB_class") in (b"char", "char"):
            if item.size <= MAX_TEXT:
                found.append(Setting(name, label(item[()].astype(np.uint8).tobytes())))
        elif item.dtype.kind in "iufc" or item.dtype.names == ("real", "imag"):
            _check_stored(item)
            samples = max(item.shape, default=1)
            found.append(Variable(name, samples, item.size // samples, partial(_column, item)))

    file.visititems(visit)
    return found


def read(source: Source) -> Contents:
    try:
        import h5py
    except ImportError as error:
        raise InputError("an HDF5 file needs the h5py package, which is not installed") from error
    try:
        # Left open: h5py closes it with the last array that refers to it.
        file = h5py.File(source.path, "r")
        waveforms = file.get("Waveforms")
        if isinstance(waveforms, h5py.Group) and any("XInc" in g.attrs for g in waveforms.values()):
            return _keysight(file)
        name = "MATLAB 7.3" if source.head.startswith(b"MATLAB") else "HDF5"
        return contents_of(name, _variables(file))
    except InputError:
        raise
    except (*_LIBRARY_ERRORS, AttributeError) as error:
        raise InputError(f"it is a truncated or damaged HDF5 file ({error})") from error
