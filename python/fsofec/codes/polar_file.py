"""Files that say which positions of a polar code are frozen.

Position 0 is the worst of any polar code and position n - 1 the best, which tells an order from
its reverse and a frozen set from its complement.
"""

import re
from pathlib import Path

from ..arrays import Integers
from ..errors import InputError
from ..files import atomic_output, read_text
from .integer_file import read_lines

FORMAT = 1
_HEADING = "fsofec polar order, format"


def layout_for(path: Path | None, asked: str | None, n: int, unfrozen: int | None) -> str:
    if asked and path is None:
        raise InputError("--format needs --output")
    if (asked == "gr-fec") != (unfrozen is not None):
        raise InputError("--format gr-fec and -k go together; the other formats serve every k")
    if unfrozen is not None and not 0 < unfrozen < n:
        raise InputError(f"-k must be from 1 to {n - 1}, not {unfrozen}")
    return asked or ("aff3ct" if path and path.suffix.lower() == ".pc" else "fsofec")


def write_order(path: Path, order: Integers, layout: str, unfrozen: int | None, note: str) -> None:
    """`layout` is fsofec, aff3ct or gr-fec; the last needs the number of `unfrozen` positions."""
    indices = order.tolist()
    if layout == "aff3ct":
        # AFF3CT takes the star to mean that the order serves at any noise level.
        lines = [len(indices), "awgn", "*", " ".join(map(str, indices[::-1]))]
    elif layout == "gr-fec":
        lines = [sorted(indices[: len(indices) - (unfrozen or 0)])]
    else:
        lines = [f"# {_HEADING} {FORMAT}: least reliable first", f"# {note}", *indices]
    with atomic_output(path) as partial:
        partial.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")


def _numbers(path: Path, n: int) -> list[int]:
    stated = re.search(rf"{_HEADING} (\d+)", read_text(path, "code file"))
    if stated and stated[1] != str(FORMAT):
        raise InputError(
            f"code file {path} has format {stated[1]}, and this release reads format {FORMAT}"
        )
    lines = read_lines(path, "code file")
    if len(lines) > 3 and lines[1].words[0].isalpha():
        # AFF3CT: the length, the channel's name and its parameter come before the order.
        if (length := lines[0].integers()[0]) != n:
            raise InputError(f"code file {path} is for n = {length}, but n is {n}")
        lines = lines[3:]
    return [number for line in lines for number in line.integers()]


def read_order(path: Path, n: int) -> list[int]:
    """All positions, least reliable first."""
    numbers = _numbers(path, n)
    if len(set(numbers)) != n:
        raise InputError(
            f"shared bits need an order of all {n} positions, but code file {path} "
            f"lists {len(set(numbers))}"
        )
    return _from_indices(path, numbers, n, n)[::-1]


def read_positions(path: Path, n: int, count: int) -> list[int]:
    """The `count` unfrozen positions, from an order, a set of positions or a mask."""
    numbers = _numbers(path, n)
    if len(numbers) == n > 2 and set(numbers) == {0, 1}:
        positions = [index for index, flag in enumerate(numbers) if flag == numbers[-1]]
    else:
        positions = _from_indices(path, numbers, n, count)
    if len(positions) != count:
        raise InputError(
            f"code file {path} leaves {len(positions)} of {n} positions unfrozen, "
            f"but k and the CRC need {count}"
        )
    return positions


def _from_indices(path: Path, indices: list[int], n: int, count: int) -> list[int]:
    listed = set(indices)
    if len(listed) < len(indices):
        raise InputError(f"code file {path} lists a position twice")
    if max(listed) >= n:
        raise InputError(
            f"code file {path} lists position {max(listed)}; they run from 0 to {n - 1}"
        )
    if len(listed) == n:
        best_first = indices if indices.index(n - 1) < indices.index(0) else indices[::-1]
        return best_first[:count]
    if (0 in listed) == (n - 1 in listed):
        raise InputError(
            f"code file {path} is neither a frozen set (with position 0), an information set "
            f"(with position {n - 1}) nor an order of all {n}; positions count from 0"
        )
    return sorted(set(range(n)) - listed) if 0 in listed else indices
