"""MATLAB .mat, versions 4 (PicoScope's) to 7.

scipy.io.loadmat loads every array whole and trusts the sizes it is told. Finding where each array
lies is enough to stream it.
"""

import math
import re
import struct
import zlib
from collections.abc import Iterator
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from ...errors import InputError
from ..source import Contents, Source, label, scratch_file
from ..traces import Quadrature, Stored
from .variables import MAX_TEXT, Column, Setting, Variable, contents_of

_V4_TYPES = ("f8", "f4", "i4", "i2", "u2", "u1")
_V5_TYPES = {
    **{1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4"},
    **{7: "f4", 9: "f8", 12: "i8", 13: "u8"},
}
_MATRIX, _COMPRESSED = 14, 15
_STRUCT_CLASS, _TEXT_CLASS, _NUMERIC_CLASSES, _COMPLEX_FLAG = 2, 4, range(6, 16), 0x800
_MAX_VARIABLES = 1 << 14
_MAX_DEPTH = 8
_DAMAGED = "it is damaged: an array's header is impossible"


class _Element(NamedTuple):
    kind: int
    start: int
    length: int


def _v4_order(source: Source, place: int) -> str | None:
    """The byte order, if a version 4 array starts at `place`."""
    header = source.read(place, min(84, source.size - place)).ljust(84, b"\xff")
    for order, machine in (("<", 0), (">", 1)):
        kind, _, _, imaginary, name_length = struct.unpack_from(order + "5I", header)
        is_known = kind // 100 == 10 * machine and kind % 100 // 10 < 6 and kind % 10 < 3
        name = header[20 : 20 + name_length]
        if is_known and imaginary < 2 and re.fullmatch(rb"[A-Za-z_][ -~]*\0+", name):
            return order
    return None


def _is_v5(source: Source) -> bool:
    return source.head.startswith(b"MATLAB 5") or source.head[124:128] in (b"\0\1IM", b"\1\0MI")


def matches(source: Source) -> bool:
    return _is_v5(source) or _v4_order(source, 0) is not None


def _variable(
    source: Source, name: str, rows: int, columns: int, planes: list[tuple[int, np.dtype[Any]]]
) -> Variable:
    """`planes` gives the real values, then any imaginary ones. Time runs along the longer side."""
    samples, lanes = max(rows, columns), min(rows, columns)
    gap, step = (rows, 1) if rows >= columns else (1, rows)

    def column(index: int) -> Column:
        parts = [
            Stored(source.file, at + index * gap * t.itemsize, samples, t, stride=step * t.itemsize)
            for at, t in planes
        ]
        return Quadrature(*parts) if len(parts) == 2 else parts[0]

    return Variable(name, samples, lanes, column)


def _v4_variables(source: Source) -> Iterator[Variable | None]:
    place = 0
    while place < source.size:
        source.require(place, 22, "header")
        order = _v4_order(source, place)
        if order is None:
            raise InputError("it is truncated or damaged: an array's header is impossible")
        kind, rows, columns, imaginary, name_length = source.unpack(order + "5I", place)
        dtype = np.dtype(order + _V4_TYPES[kind % 100 // 10])
        start, plane = place + 20 + name_length, rows * columns * dtype.itemsize
        source.require(start, plane * (1 + imaginary))
        name = label(source.read(place + 20, min(name_length, 64)))
        planes = [(start + part * plane, dtype) for part in range(1 + imaginary)]
        yield None if kind % 10 else _variable(source, name, rows, columns, planes)
        place = start + plane * (1 + imaginary)


def _elements(source: Source, order: str, place: int, end: int) -> Iterator[_Element]:
    while place < end:
        kind, length = source.unpack(order + "II", place)
        if kind >> 16:  # A small element shares its eight bytes with its tag.
            yield _Element(kind & 0xFFFF, place + 4, min(kind >> 16, 4))
            place += 8
            continue
        source.require(place + 8, length)
        yield _Element(kind, place + 8, length)
        place += 8 + length + (0 if kind == _COMPRESSED else -length % 8)


def _inflate(source: Source, element: _Element, file: BinaryIO) -> None:
    inflater, first = zlib.decompressobj(), file.tell()
    end = element.start + element.length
    try:
        # Deflate expands at most about a thousandfold, so small steps bound the memory.
        for place in range(element.start, end, 1 << 15):
            file.write(inflater.decompress(source.read(place, min(1 << 15, end - place))))
            if file.tell() - first > 2**32 + 8:
                raise InputError(_DAMAGED)
    except zlib.error as error:
        raise InputError(f"it is damaged: an array does not decompress ({error})") from error
    file.flush()


def _v5_array(
    source: Source, order: str, element: _Element, path: tuple[str, ...]
) -> Iterator[Variable | Setting | None]:
    """The array, or the arrays in a struct. None stands for one that holds no samples."""
    yield None
    if element.kind != _MATRIX or element.length == 0 or len(path) > _MAX_DEPTH:
        return
    parts = _elements(source, order, element.start, element.start + element.length)

    def part(limit: int = 2**32) -> _Element:
        found = next(parts, None)
        if found is None or found.length > limit:
            raise InputError(_DAMAGED)
        return found

    (flags,) = source.unpack(order + "I", part().start)
    if flags & 0xFF not in (_STRUCT_CLASS, _TEXT_CLASS, *_NUMERIC_CLASSES):
        return
    sides = part(256)
    shape = [n for n in source.unpack(f"{order}{sides.length // 4}I", sides.start) if n != 1]
    name = label(source.read(*part(4096)[1:]))
    path = path or (name,)
    if flags & 0xFF == _STRUCT_CLASS:
        (width,) = source.unpack(order + "I", part().start)
        fields = source.read(*part(1 << 20)[1:])
        for at in range(0, len(fields) if width and not shape else 0, width or 1):
            yield from _v5_array(source, order, part(), (*path, label(fields[at : at + width])))
    elif flags & 0xFF == _TEXT_CLASS:
        if (text := next(parts, None)) and text.length <= 2 * MAX_TEXT:
            # Only ASCII units are looked at, and those may take one byte a letter or two.
            yield Setting(".".join(path), label(source.read(*text[1:]).replace(b"\0", b"")))
    elif len(shape) <= 2 and path != ("",):  # MATLAB keeps its objects in a nameless array.
        planes = []
        for plane in [part() for _ in range(2 if flags & _COMPLEX_FLAG else 1)]:
            if plane.kind not in _V5_TYPES:
                raise InputError(_DAMAGED)
            dtype = np.dtype(order + _V5_TYPES[plane.kind])
            if plane.length != math.prod(shape) * dtype.itemsize:
                raise InputError(f"its header claims {shape} values for {plane.length:,} bytes")
            planes.append((plane.start, dtype))
        rows, columns = (*shape, 1, 1)[:2]
        yield _variable(source, ".".join(path), rows, columns, planes)


def _v5_variables(source: Source) -> Iterator[Variable | Setting | None]:
    order = "<" if source.read(126, 2) == b"IM" else ">"
    scratch = None
    for element in _elements(source, order, 128, source.size):
        if element.kind == _COMPRESSED:
            scratch = scratch or scratch_file()
            start = scratch.tell()
            _inflate(source, element, scratch)
            inner = Source(source.path, scratch)
            first = next(_elements(inner, order, start, start + 8))
            yield from _v5_array(inner, order, first, ())
        else:
            yield from _v5_array(source, order, element, ())


def read(source: Source) -> Contents:
    variables = []
    for count, variable in enumerate((_v5_variables if _is_v5(source) else _v4_variables)(source)):
        if count > 2 * _MAX_VARIABLES:
            raise InputError(f"it holds more than the limit of {_MAX_VARIABLES:,} variables")
        if variable is not None:
            variables.append(variable)
    return contents_of("MATLAB", variables)
