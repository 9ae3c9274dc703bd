"""Parity-check matrices in files: an alist, rows of bits, or a base matrix of shifts."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from .alist import read_alist
from .integer_file import Line, read_lines

Matrix = tuple[int, list[list[int]]]

_MAX_LENGTH = 65536


class BaseMatrix(NamedTuple):
    """Rows of shifts, with -1 for an empty block. The other two are None if no file gives them."""

    rows: list[list[int]]
    lift: int | None = None
    punctured: list[int] | None = None


def read_base_matrix(path: Path) -> BaseMatrix:
    lines = _lines(path)
    if _starts_with_sizes(lines):
        return _sized_base(path, lines)
    if len(lines) > 1 and len(lines[0].words) == 2 == len(lines[1].words):
        raise InputError(f"matrix {path} is an alist, not a base matrix; use code.family 'ldpc'")
    return BaseMatrix(_rows(lines, len(lines[0].words)))


def _lines(path: Path) -> list[Line]:
    lines = read_lines(path, "matrix")
    if all(len(line.words) == 1 and re.fullmatch("[01]{3,}", line.words[0]) for line in lines):
        lines = [Line(line.place, list(line.words[0])) for line in lines]
    # Standards print a dash for a block of zeros.
    return [Line(own.place, ["-1" if word == "-" else word for word in own.words]) for own in lines]


def _starts_with_sizes(lines: list[Line]) -> bool:
    first = lines[0].integers(least=-1)
    if not (len(first) == 3 and min(first) > 0 and len(lines) > 1):
        return False
    return len(lines[1].words) == max(first[:2]) > 2


def read_matrix(path: Path, n: int | None) -> Matrix:
    """The code's length, and the columns (from 0) of each check."""
    lines = _lines(path)
    if _starts_with_sizes(lines):
        base = _sized_base(path, lines)
        if base.punctured:
            raise InputError(
                f"matrix {path} ends in a puncturing pattern, which only code.family 'qc-ldpc' "
                "applies"
            )
        assert base.lift is not None
        return _lifted(path, base.rows, base.lift)
    first = lines[0].integers(least=-1)
    widths = [len(line.words) for line in lines]
    has_blanks = any(word.startswith("-") for line in lines for word in line.words)
    # An alist starts with its two sizes, on a line of their own or all in one.
    is_alist = widths[0] <= 3 or len(lines) == 1 or len(set(widths)) > 1
    if is_alist and max(first) > 1 and min(first) >= 0 and not (has_blanks and widths[0] > 3):
        return read_alist(path, lines)
    rows = _rows(lines, widths[0])
    if not has_blanks and max(map(max, rows)) == 1:
        bits = np.array(rows, bool)
        # Some tools write the transpose. A code with any rate has more bits than checks.
        bits = bits.T if bits.shape[0] > bits.shape[1] else bits
        return bits.shape[1], [np.flatnonzero(row).tolist() for row in bits]
    return _lifted(path, rows, _lift_for(path, rows, n))


def _rows(lines: list[Line], width: int) -> list[list[int]]:
    for line in lines:
        if len(line.words) != width:
            raise InputError(f"{line.place} has {len(line.words)} entries, and a row has {width}")
    return [line.integers(least=-1) for line in lines]


def _sized_base(path: Path, lines: list[Line]) -> BaseMatrix:
    """Columns, rows and lifting size come first. AFF3CT may add which columns are sent."""
    sizes = lines[0].integers(least=1)
    count, columns = sorted(sizes[:2])
    rows, punctured = _rows(lines[1:], columns), None
    if len(rows) == count + 1 and set(rows[-1]) <= {0, 1}:
        punctured = [column for column, is_sent in enumerate(rows.pop()) if not is_sent]
    if len(rows) != count:
        raise InputError(
            f"matrix {path} has {len(rows)} rows of shifts, and its first line {count}"
        )
    return BaseMatrix(rows, sizes[2], punctured)


def _lift_for(path: Path, rows: list[list[int]], n: int | None) -> int:
    columns, largest = len(rows[0]), max(map(max, rows))
    if n is None or n % columns:
        raise InputError(
            f"matrix {path} is a base matrix of shifts with no lifting size Z: give n, which is "
            f"{columns} x Z, or a first line '{columns} {len(rows)} Z'"
        )
    # WiMAX scales such a shift down, and 5G takes its remainder.
    if largest >= n // columns:
        raise InputError(
            f"matrix {path} has a shift of {largest}, and n gives a lifting size of only "
            f"{n // columns}; give the shifts for that size"
        )
    return n // columns


def _lifted(path: Path, rows: list[list[int]], lift: int) -> Matrix:
    """Each shift stands for the identity matrix, rotated that far to the right."""
    length = len(rows[0]) * lift
    if length > _MAX_LENGTH or len(rows) >= len(rows[0]):
        raise InputError(
            f"matrix {path} gives {len(rows) * lift:,} checks on {length:,} bits; a code has "
            f"more bits than checks, and at most {_MAX_LENGTH:,}"
        )
    return length, [
        [block * lift + (line + shift) % lift for block, shift in enumerate(row) if shift >= 0]
        for row in rows
        for line in range(lift)
    ]
