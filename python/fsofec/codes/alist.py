"""MacKay's alist format for sparse matrices."""

from itertools import islice
from pathlib import Path

from ..errors import InputError
from .integer_file import Line


def read_alist(path: Path, lines: list[Line]) -> tuple[int, list[list[int]]]:
    """The code's length, and the columns (from 0) of each check."""
    numbers = [number for line in lines for number in line.integers()]
    if len(lines) > 3 and [len(line.words) for line in lines[:2]] == [3, 2]:
        raise InputError(f"matrix {path} is over GF({numbers[2]}), and only binary codes are read")
    if len(numbers) < 4 or len(numbers) < 4 + numbers[0] + numbers[1]:
        raise InputError(f"matrix {path} is cut short, or is not an alist file")
    columns, rows = numbers[:2]
    weights = numbers[4 : 4 + columns + rows]
    # Zeros pad the lists in some files and not in others.
    entries = [number - 1 for number in numbers[4 + columns + rows :] if number]
    if len(entries) == 2 * sum(weights) > 0:
        raise InputError(
            f"matrix {path} has a value beside each entry, so it is not binary; "
            "only binary codes are read"
        )
    if len(entries) != sum(weights):
        raise InputError(
            f"matrix {path} lists {len(entries)} entries, but its weights add up to {sum(weights)}"
            + (": is it cut short?" if len(entries) < sum(weights) else "")
        )
    remaining = iter(entries)
    lists = [list(islice(remaining, weight)) for weight in weights]
    by_column, by_row = lists[:columns], lists[columns:]
    ones = {(row, column) for column, listed in enumerate(by_column) for row in listed}
    if odd := ones ^ {(row, column) for row, listed in enumerate(by_row) for column in listed}:
        row, column = min(odd)
        raise InputError(
            f"matrix {path}: its row and column lists disagree "
            f"at row {row + 1}, column {column + 1}"
        )
    # Some tools write the transpose. A code with any rate has more bits than checks.
    return (columns, by_row) if columns >= rows else (rows, by_column)
