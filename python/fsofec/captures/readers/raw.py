"""Samples with no header."""

from pathlib import Path

import numpy as np

from ...errors import InputError
from ..source import Contents, Source
from ..traces import Stored

_TYPES = (
    *("int8", "uint8", "int16", "uint16", "int32", "uint32"),
    *("float32", "float64", "complex64", "complex128"),
)
_ENDINGS = {
    ".f32": "float32",
    ".f64": "float64",
    ".i8": "int8",
    ".s8": "int8",
    ".u8": "uint8",
    ".i16": "int16",
    ".s16": "int16",
    ".u16": "uint16",
    ".cf32": "complex64",
    ".fc32": "complex64",
    ".cfile": "complex64",
    **{f".{name}": name for name in _TYPES},
}


def type_by_ending(path: Path) -> str | None:
    return _ENDINGS.get(path.suffix.lower())


def read(source: Source, sample_type: str) -> Contents:
    name = sample_type.lower().removesuffix("be")
    if name not in _TYPES:
        raise InputError(
            f"there is no sample type {sample_type!r}; use one of {', '.join(_TYPES)}, "
            "with 'be' after it for big-endian"
        )
    dtype = np.dtype(name).newbyteorder("<" if name == sample_type.lower() else ">")
    samples, rest = divmod(source.size, dtype.itemsize)
    if rest:
        raise InputError(
            f"it is truncated or is not {name}: {source.size:,} bytes are not a whole number "
            f"of {dtype.itemsize}-byte samples"
        )
    return Contents(f"raw {sample_type.lower()}", ["0"], [[Stored(source.file, 0, samples, dtype)]])
