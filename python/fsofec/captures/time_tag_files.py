"""Files of photons' arrival times. Samples are read as float32, which is too coarse for these."""

import io
import math
import re
import shutil
import tempfile
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Reals
from ..errors import InputError
from ..files import atomic_output, detect_encoding
from . import other_formats
from .source import Source

Numbers = NDArray[Any]

MAX_BYTES = 4 << 30
_RAW_TYPES = ("int32", "uint32", "int64", "uint64", "float32", "float64")
_RAW_ENDINGS = {f".{own}": name for name in _RAW_TYPES for own in (name, name[0] + name[-2:])}
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_AS_SPACES = str.maketrans(',;"', "   ")
_HEAD = 1 << 18
# So many like lines in a row end the titles.
_LIKE_ROWS = 4
_FORMATS = "a .npy file, columns of text, or raw numbers with --sample-type"


def check_unit(unit: float) -> None:
    if not 1e-18 <= unit <= 1e3:
        raise InputError(f"--time-tags takes a tag's unit in seconds, such as 1e-12, not {unit:g}")


def read_columns(path: Path, sample_type: str | None) -> tuple[str, list[Numbers]]:
    """The format's name, and each column in the file's own precision."""
    source = Source(path)
    if not 0 < source.size <= MAX_BYTES:
        raise InputError(
            f"it is over the limit of {MAX_BYTES:,} bytes" if source.size else "it is empty"
        )
    if sample_type is None and source.head.startswith(b"\x93NUMPY"):
        return "NumPy", _npy_columns(path)
    if raw_type := sample_type or _RAW_ENDINGS.get(path.suffix.lower()):
        return f"raw {raw_type}", [_raw_column(source, raw_type.lower())]
    if other := other_formats.by_signature(source):
        raise InputError(f"it is {other}")
    return "text", _text_columns(path, detect_encoding(source.head))


def _npy_columns(path: Path) -> list[Numbers]:
    try:
        array = np.load(path, mmap_mode="r")
    except Exception as error:  # NumPy passes on whatever Python's tokenizer raises.
        raise InputError("it is a truncated or damaged .npy file, or one of objects") from error
    if array.dtype.names and array.ndim == 1:
        columns = [array[name] for name in array.dtype.names]
    elif array.ndim == 2:
        columns = list(array.T if len(array) > array.shape[1] else array)
    else:
        columns = [array]
    if not all(own.ndim == 1 and own.dtype.kind in "iuf" for own in columns):
        raise InputError(f"it holds {array.dtype} in the shape {array.shape}, not a list of times")
    return columns


def _raw_column(source: Source, sample_type: str) -> Numbers:
    name = sample_type.removesuffix("be")
    if name not in _RAW_TYPES:
        raise InputError(
            f"time tags cannot be {sample_type!r}; use one of {', '.join(_RAW_TYPES)}, "
            "with 'be' after it for big-endian"
        )
    dtype = np.dtype(name).newbyteorder("<" if name == sample_type else ">")
    if source.size % dtype.itemsize:
        raise InputError(
            f"it is truncated or is not {name}: {source.size:,} bytes are not a whole number of "
            "tags"
        )
    return np.fromfile(source.path, dtype)


def _has_decimal_commas(text: str) -> bool:
    """A comma is one beside another separator, or alone before a leading zero or an exponent."""
    line = text[:_HEAD].rsplit("\n", 2)[-2:][0]
    if re.search(r"\d[ \t]*[;\t]|[;\t][ \t]*\d", line):
        return True
    is_lone = re.fullmatch(r'[\s"]*\d+,\d+([eE][-+]?\d+)?[\s"]*', line)
    return bool(is_lone and re.search(r",0\d|,\d+[eE]", text))


def _numeric_columns(text: str) -> tuple[int, list[int]]:
    """The lines of titles, and which words of the other lines are numbers."""
    lines = [line.partition("#")[0].split() for line in text[:_HEAD].split("\n")]
    rows = [
        (number, [i for i, word in enumerate(words) if _NUMBER.fullmatch(word)])
        for number, words in enumerate(lines[:1000])
        if words
    ]
    for index, (number, columns) in enumerate(rows):
        if columns and all(own == columns for _, own in rows[index : index + _LIKE_ROWS]):
            return number, columns
    raise InputError(f"it holds no rows of numbers; time tags come as {_FORMATS}")


def _text_columns(path: Path, encoding: str) -> list[Numbers]:
    text = path.read_text(encoding, "replace").rstrip("\x1a\0 \t\n")
    if "\0" in text:
        raise InputError(f"it is not text; time tags come as {_FORMATS}")
    text = (text.replace(",", ".") if _has_decimal_commas(text) else text).translate(_AS_SPACES)
    if "\n" not in text:
        text = "\n".join(text.split())
    titles, columns = _numeric_columns(text)
    text = text.split("\n", titles)[-1]
    for dtype in (np.int64, np.uint64, np.float64):
        try:
            # Some versions of NumPy read a fraction as a whole number, with only a warning.
            with warnings.catch_warnings():
                warnings.simplefilter("error", DeprecationWarning)
                return list(np.loadtxt(io.StringIO(text), dtype, usecols=columns, ndmin=2).T)
        except (ValueError, OverflowError, DeprecationWarning) as error:
            cause = str(error).partition(";")[0]
    raise InputError(f"it is no table of numbers after its first {titles} lines: {cause[:200]}")


def write_time_tags(path: Path, seconds: Iterable[Reals], unit: float) -> int:
    """As whole numbers of `unit`, in the format of the path's ending. Returns how many."""
    check_unit(unit)
    ending, count = path.suffix.lower(), 0
    if ending not in (".npy", ".i64", ".csv", ".txt"):
        raise InputError(f"cannot write {path}: time tags go into .npy, .i64, .csv or .txt")
    with atomic_output(path) as partial, tempfile.TemporaryFile() as spool:
        for times in seconds:
            if len(times) and not times[-1] / unit < math.ldexp(1, 63):
                raise InputError(f"--time-tags {unit:g} is too fine for a signal of this length")
            tags = np.rint(times / unit).astype("<i8")
            is_text = ending in (".csv", ".txt")
            spool.write(
                "".join(map("{}\n".format, tags.tolist())).encode() if is_text else tags.data
            )
            count += len(tags)
        with partial.open("wb") as file:
            if ending == ".npy":
                header = {"descr": "<i8", "fortran_order": False, "shape": (count,)}
                np.lib.format.write_array_header_1_0(file, header)  # type: ignore[no-untyped-call, unused-ignore]
            spool.seek(0)
            shutil.copyfileobj(spool, file)
    return count
