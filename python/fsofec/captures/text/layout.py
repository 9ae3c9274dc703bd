"""Finding the separator, the decimal mark and the table of numbers in the start of a text."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from ...errors import InputError
from .._text import cell_value

# In order of preference: a comma may also be a decimal mark, and a space may be mere padding.
_SEPARATORS = ("\t", ";", "|", ",", " ")
_SAMPLE_ROWS = 60
_SAMPLE_CHARACTERS = 1 << 15
_COMMA_NUMBER = re.compile(r"\s*([+-]?\d+)(?:,(\d+))?([eE][+-]?\d+)?\s*")
_STAMP = re.compile(
    r"(?=.)(\d{1,4}[-/.]\d\d?[-/.]\d{1,4})?[ T]?"
    r"(\d\d?:\d\d(:\d\d([.,]\d+)?)?( ?[AP]M|Z|[+-]\d\d:?\d\d)?)?"
)
_LOGIC = re.compile(r"0[xX][\da-fA-F]+|0[bB][01]+|[HLXZ]|(?i:true|false|high|low)")


@dataclass(frozen=True)
class Layout:
    """`columns` are the cells that hold samples or times, from line `start` on.

    `unread` are those that hold logic levels or the time of day. If the rows are `nameless`, a
    line that starts with a word is a setting, though its values stand above the columns.
    """

    separator: str
    decimal: str
    columns: tuple[int, ...]
    start: int
    unread: tuple[int, ...] = ()
    nameless: bool = False


def cells(line: str, separator: str) -> list[str]:
    """The cells of a line, without quotes and padding."""
    if '"' not in line:
        found = line.split(None if separator == " " else separator)
    elif separator == " ":
        found = re.findall(r'(?:"[^"]*"|[^\s"])+', line)
    else:
        found = re.findall(f'((?:"[^"]*"|[^{separator}])*)[{separator}]', line + separator)
    found = [cell.strip(" \t\x1a") for cell in found]
    return [
        cell[1:-1].replace('""', '"').strip() if cell[:1] == '"' == cell[-1:] else cell
        for cell in found
    ]


def is_number(cell: str) -> bool:
    """True for an over-range or invalid mark too."""
    value = cell_value(cell, "?")
    return value is not None and not math.isnan(value)


def is_stamp(cell: str) -> bool:
    """A date, or a time of day."""
    return _STAMP.fullmatch(cell) is not None


def _is_unread(cell: str) -> bool:
    return is_stamp(cell) or _LOGIC.fullmatch(cell) is not None


def starts_with_word(line: str) -> bool:
    return re.match(r'[ "*]*[A-Za-z]', line) is not None


def is_comment(line: str) -> bool:
    """Spreadsheet errors, such as #N/A, are not comments."""
    return re.match(r'[ \t"]*(%|//|#(?!N/A|[A-Z/0]+[!?]))', line) is not None


def _numeric(row: list[str]) -> tuple[int, ...]:
    return tuple(index for index, cell in enumerate(row) if is_number(cell))


def _is_data(row: list[str], separator: str) -> bool:
    numeric = _numeric(row)
    if len(numeric) + sum(map(_is_unread, row)) == sum(map(bool, row)):
        return bool(numeric)
    if separator == " " or not numeric:
        return False
    # Remarks may follow the numbers. One with a digit, or as short as a unit, may be a sample's.
    texts = [(index, cell) for index, cell in enumerate(row) if cell and index not in numeric]
    texts = [(index, cell) for index, cell in texts if not _is_unread(cell)]
    if all(index > numeric[-1] and re.fullmatch(r"\D{3,}", cell) for index, cell in texts):
        return True
    # Settings beside the data: a name, a value and a unit, then a time and a sample.
    return {3, 4} <= set(numeric) and 2 not in numeric


def _comma_is_decimal(sample: list[str], header: list[str]) -> bool:
    """Whether lines such as `0,758` hold one number each rather than two."""
    found = [_COMMA_NUMBER.fullmatch(line) for line in sample if re.match(r"\s*[+-]?\d", line)]
    parts = [match.groups() for match in found if match]
    if len(parts) < len(found) or not any(fraction for _, fraction, _ in parts):
        return False
    for whole, fraction, exponent in parts:
        if whole == "-0" or exponent or fraction is None or re.match(r"0\d", fraction):
            return True
    wholes = [int(whole[:18]) for whole, _, _ in parts]
    if len(steps := {b - a for a, b in pairwise(wholes)}) == 1 and steps.pop() > 0:
        return False
    if header:
        return len(cells(header[-1], ",")) == 1
    raise InputError(
        f"{sample[-1].strip()!r} may be one number with a decimal comma or two columns; "
        "add a first line that names each column"
    )


def _separator(sample: list[str], header: list[str]) -> str | None:
    def score(separator: str) -> int:
        rows = (cells(line, separator) for line in sample)
        return sum(len(row) > 1 and _is_data(row, separator) for row in rows)

    scores = {separator: score(separator) for separator in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    single = sum(is_number(line) for line in sample)
    if best == "," and single >= scores[best] and _comma_is_decimal(sample, header):
        return ";"
    if single > scores[best] or (single and not scores[best]):
        has_commas = any("," in line for line in sample if is_number(line))
        return ";" if has_commas or not any("," in line for line in header) else ","
    return best if scores[best] else None


def _decimal(numbers: list[str], separator: str) -> str:
    points, commas = (sum(mark in cell for cell in numbers) for mark in ".,")
    if not points and not commas:
        return "." if separator == "," else "?"
    return "." if points >= commas else ","


def _check_unsplit(rows: list[list[str]]) -> None:
    """Refuse decimal commas between comma separators, which would read as twice the columns."""
    numbers = [cell for row in rows for cell in row if is_number(cell)]
    if any("." in cell or "," in cell for cell in numbers):
        return
    if any(re.match(r"0\d", cell) for row in rows for cell in row[1:]):
        raise InputError(
            f"commas seem to be both the separator and the decimal mark in {','.join(rows[-1])!r}; "
            "save it with semicolons or decimal points"
        )


def _start(
    lines: list[str], separator: str, columns: tuple[int, ...], nameless: bool
) -> int | None:
    """The first data line. A damaged one counts, so that it is reported rather than skipped."""
    suspect = None
    for index, line in enumerate(lines):
        row = cells(line, separator)
        if len(row) <= columns[0] or is_comment(line) or (nameless and starts_with_word(line)):
            suspect = None
        elif not is_number(row[columns[0]]):
            # Whole numbers after an empty cell are names; fractions are a row that lost its time.
            lost = not any(row[: columns[0] + 1]) and any("." in row[i] for i in _numeric(row))
            suspect = index if lost else None
        elif len(row) > columns[-1]:
            if all(is_number(row[column]) or not row[column] for column in columns):
                return index if suspect is None else suspect
            suspect = index if suspect is None else suspect
    return None


def _are_column_numbers(lines: list[str], separator: str) -> bool:
    """pandas heads nameless columns with 0, 1, 2, above rows that all have decimal marks."""
    first, *rows = (cells(line, separator) for line in lines[:5])
    return (
        len(first) > 1
        and first == [str(index) for index in range(len(first))]
        and len(rows) > 3
        and all(row and all(re.search("[.,]", cell) for cell in row) for row in rows)
    )


def _before_remark(row: list[str], last: int) -> list[str]:
    """The row without a setting that stands to the right of column `last`."""
    words = (i for i, cell in enumerate(row) if i > last and cell and not is_number(cell))
    return row[: next(words, len(row))]


def find_layout(lines: list[str]) -> Layout | None:
    """The layout that the last of `lines` follow, or None if they hold no table of numbers."""
    content = [line for line in lines if line.strip(" \t;,|\x1a") and not is_comment(line)]
    longest = max(map(len, content[-_SAMPLE_ROWS:]), default=1)
    sample = content[-max(3, min(_SAMPLE_ROWS, _SAMPLE_CHARACTERS // longest)) :]
    first = next((i for i, line in enumerate(lines) if re.match(r"\s*[+-]?\d", line)), 0)
    separator = _separator(sample, [line for line in lines[:first] if line.strip()])
    if separator is None:
        return None
    rows = [row for line in sample if _is_data(row := cells(line, separator), separator)]
    if not rows:
        return None
    if separator == ",":
        _check_unsplit(rows)
    usual = Counter(_numeric(row) for row in reversed(rows)).most_common(1)[0][0]
    nameless = usual[0] == 1 and not any(starts_with_word(row[0]) for row in rows)
    start = _start(lines, separator, usual, nameless)
    if start is None:
        return None
    if start == 0 and _are_column_numbers(lines, separator):
        start = 1
    # A channel may be empty in most of the sample, because it is shorter or has gaps.
    early = [_before_remark(cells(line, separator), usual[-1]) for line in lines[start : start + 3]]
    if usual[0] < 3:
        agreed = Counter(column for row in early + rows for column in _numeric(row))
        usual = tuple(sorted({*usual, *(c for c, n in agreed.items() if n > 2 and c > usual[0])}))
    numbers = [row[column] for row in early + rows for column in usual if column < len(row)]
    unread = tuple(i for i, cell in enumerate(rows[-1]) if i not in usual and _is_unread(cell))
    return Layout(separator, _decimal(numbers, separator), usual, start, unread, nameless)
