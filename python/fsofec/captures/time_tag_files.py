"""Files of photons' arrival times. Samples are read as float32, which is too coarse for these."""

import io
import math
import re
import shutil
import tempfile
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
_NUMBER = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?"
_ROW = re.compile(rf'^[ \t"]*{_NUMBER}(?:[ \t,;"]+{_NUMBER})*[ \t,;"]*$', re.MULTILINE)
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


def _text_columns(path: Path, encoding: str) -> list[Numbers]:
    text = path.read_text(encoding, "replace").rstrip("\x1a\0")
    if "\0" in text or not (first := _ROW.search(text, 0, 1 << 20)):
        raise InputError(f"it holds no rows of numbers; time tags come as {_FORMATS}")
    skipped, text = text.count("\n", 0, first.start()), text[first.start() :]
    # A comma is a decimal point beside another separator, or alone before a leading zero.
    has_separator = re.search(r"\d[ \t]*[;\t][ \t]*[-+\d]", first[0])
    is_lone = re.fullmatch(r"\s*\d+,\d+([eE][-+]?\d+)?\s*", first[0])
    if has_separator or (is_lone and re.search(r",0\d|,\d+[eE]", text)):
        text = text.replace(",", ".")
    text = text.translate(str.maketrans(',;"', "   "))
    for dtype in (np.int64, np.uint64, np.float64):
        if dtype is np.float64 or not re.search(r"[.eEnN]", text[:4096].partition("#")[0]):
            try:
                table = np.loadtxt(io.StringIO(text), dtype, ndmin=2)
                return list(table if len(table) == 1 else table.T)
            except (ValueError, OverflowError) as error:
                cause = str(error).partition(";")[0]
    raise InputError(f"it is no table of numbers after its first {skipped} lines: {cause[:200]}")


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
