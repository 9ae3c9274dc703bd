"""Files that say which positions of a polar code are frozen.

Setting a bit of a position's number makes it more reliable. So position 0 is never data, and that
tells an order from its reverse or its inverse, and a frozen set from its complement.
"""

import re
from pathlib import Path

import numpy as np

from ..arrays import Integers
from ..errors import InputError, warn_of_input
from ..files import atomic_output, read_text
from .integer_file import read_lines

FORMAT = 1
_CLEARLY_WORSE = 4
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
    numbers = [number for line in lines for number in line.integers()]
    if len(numbers) == 2 * n and (listed := _from_pairs(numbers[::2], numbers[1::2])):
        return listed
    if (order := _counted_from_0(numbers, n)) is None:
        return numbers
    if _disorder(order) > _CLEARLY_WORSE * (1 + _disorder(np.argsort(order).tolist())):
        warn_of_input(
            f"code file {path} was read as an order of positions, but looks like the rank of "
            "each; if it is, put each position's number before its rank"
        )
    return order


def _counted_from_0(numbers: list[int], n: int) -> list[int] | None:
    """The numbers, if they hold each position once. MATLAB counts from 1."""
    first = min(numbers, default=0)
    is_whole = first < 2 and sorted(numbers) == list(range(first, first + n))
    return [number - first for number in numbers] if is_whole else None


def _disorder(order: list[int]) -> int:
    """How often setting one bit makes a position worse, in the order's better direction."""
    ranks, positions = np.argsort(order), np.arange(len(order))
    bits = (1 << power for power in range(len(order).bit_length() - 1))
    steps = np.concatenate([ranks[positions | bit] - ranks for bit in bits])
    return int(min((steps < 0).sum(), (steps > 0).sum()))


def _from_pairs(left: list[int], right: list[int]) -> list[int] | None:
    """An order from ranks and positions in either column, or a mask from positions and flags."""
    keys, values = _counted_from_0(left, len(left)), _counted_from_0(right, len(right))
    if keys is None:
        return None
    if values is None:
        return (
            [flag for _, flag in sorted(zip(keys, right, strict=True))] if max(right) == 1 else None
        )
    order = [value for _, value in sorted(zip(keys, values, strict=True))]
    inverse: list[int] = np.argsort(order).tolist()
    return min(order, inverse, key=_disorder)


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
        positions = [index for index, flag in enumerate(numbers) if flag != numbers[0]]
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
    if (0 in listed) == (n - 1 in listed) and not _is_shortened(listed, n, count):
        raise InputError(
            f"code file {path} is neither a frozen set (with position 0), an information set "
            f"(with position {n - 1}) nor an order of all {n}; positions count from 0"
        )
    return sorted(set(range(n)) - listed) if 0 in listed else indices


def _is_shortened(listed: set[int], n: int, count: int) -> bool:
    """A shortened code freezes both ends. A set counted from 1 has position 1 but not 0."""
    unfrozen = set(range(n)) - listed if 0 in listed else listed
    mean_bits = sum(position.bit_count() for position in unfrozen) / max(1, len(unfrozen))
    return len(unfrozen) == count and 1 not in unfrozen and 2 * mean_bits >= n.bit_length() - 1
