"""Parsing every row of a text into a scratch file of doubles, in one pass and in flat memory."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from ...errors import InputError
from .._text import RowParser
from ..meaning import FIRST_SAMPLES
from ..source import scratch_file
from ..traces import Samples, Scale, Stored
from .layout import Layout, cells, is_number, starts_with_word

_TABLE_VALUES = 1 << 17
_MAX_FOOTER_LINES = 200


class Table:
    """The rows of a text. An empty cell is NaN; `breaks` are the rows after a repeated header."""

    def __init__(self, blocks: Iterable[str], layout: Layout, header: Iterable[str]) -> None:
        self.rows = 0
        self.breaks: list[int] = []
        self.warnings: list[str] = []
        self._layout = layout
        self._width = len(layout.columns)
        self._header = set(header)
        self._header_keys = {self._key(line) for line in self._header if starts_with_word(line)}
        self._footer: list[tuple[int, str]] = []
        self._footer_row = 0
        self._file = scratch_file()
        # For each column, the first row with a value and the one after its last.
        self.firsts = np.full(self._width, np.iinfo(np.int64).max)
        self.ends = np.zeros(self._width, np.int64)
        self._parse(blocks)

    def _parse(self, blocks: Iterable[str]) -> None:
        layout = self._layout
        parser = RowParser(layout.separator, layout.decimal, layout.columns, layout.nameless)
        values = np.empty(_TABLE_VALUES)
        line, skipped, tail = layout.start + 1, 0, ""
        for block in blocks:
            text, place, tail = block.encode(), 0, (tail + block[-4096:])[-4096:]
            while place < len(text):
                rows, lines, place, stopped = parser.parse(text, place, values)
                self._store(values[: rows * self._width].reshape(rows, self._width))
                line, skipped = line + lines, skipped + lines - rows
                if stopped:
                    end = text.find(b"\n", place) + 1 or len(text)
                    self._other_line(line, text[place:end].decode())
                    line, place = line + 1, end
                is_too_long = len(self._footer) > _MAX_FOOTER_LINES
                if self._footer and (self.rows > self._footer_row or is_too_long):
                    raise self._not_a_row(*self._footer[0])
        self._file.flush()
        self._check_last_number(tail)
        # In a single column, a blank line may be a lost sample, unless every row has one.
        skipped -= len(tail[len(tail.rstrip(' \t\n\x1a",;')) :].splitlines()[1:])
        if self._width == 1 and not self._footer and 0 < skipped < self.rows // 4:
            self.warnings.append("blank lines or comments among its samples were skipped")
        if self._footer:
            line, words = self._footer[0]
            self.warnings.append(f"the text from line {line} on was ignored: {words[:60]!r}")

    def _store(self, rows: Samples) -> None:
        if not len(rows):
            return
        self._file.write(rows.data)
        if np.isnan(rows[[0, -1]]).any():
            filled = ~np.isnan(rows)
            seen = filled.any(axis=0)
            firsts, ends = filled.argmax(axis=0), len(rows) - filled[::-1].argmax(axis=0)
            self.firsts[seen] = np.minimum(self.firsts, self.rows + firsts)[seen]
            self.ends[seen] = (self.rows + ends)[seen]
        else:
            self.firsts = np.minimum(self.firsts, self.rows)
            self.ends[:] = self.rows + len(rows)
        self.rows += len(rows)

    def _key(self, line: str) -> str:
        return "".join(cells(line, self._layout.separator)[:1])

    def _other_line(self, line: int, text: str) -> None:
        words = text.removesuffix("\n")
        # A repeated header may have other values, such as its time of day.
        if words in self._header or self._key(words) in self._header_keys:
            self.breaks.append(self.rows)
            return
        row = cells(words, self._layout.separator)
        wanted = [row[column] for column in self._layout.columns if column < len(row)]
        starts_as_row = bool(wanted) and (is_number(wanted[0]) or re.match(r"[-+\d#]", wanted[0]))
        if self._layout.nameless and starts_with_word(words):
            starts_as_row = False
        if starts_as_row and not text.endswith("\n"):
            raise InputError(f"it is truncated in line {line}: {words[:80]!r}")
        # A spreadsheet drops the empty cells of a last row that has only a time.
        if starts_as_row and not (len(row) == 1 < self._width and is_number(row[0])):
            raise self._not_a_row(line, words)
        if not self._footer:
            self._footer_row = self.rows
        self._footer.append((line, words))

    def _not_a_row(self, line: int, words: str) -> InputError:
        count = "one number" if self._width == 1 else f"{self._width} numbers"
        return InputError(f"line {line} should hold {count}, as the other rows do: {words[:80]!r}")

    def _check_last_number(self, tail: str) -> None:
        """A file cut in its last number still parses, but that number is shorter than the rest."""
        lines = tail.split("\n")[1:]
        if len(lines) < 6 or not lines[-1].strip(" \t\x1a"):
            return
        ends = [(cells(line, self._layout.separator) or [""])[-1] for line in lines]
        *others, last = [len(re.sub(r"^[-+]?\d*", "", end)) for end in ends]
        if len(set(others)) == 1 and last < others[0] and is_number(ends[-1]):
            if "e" in ends[-2].lower() and float(re.sub(r"[^\d]", "", ends[-1]) or 0):
                raise InputError(f"it is truncated in its last number: {lines[-1][:80]!r}")
            self.warnings.append(f"its last number, {ends[-1]}, may have been cut short")

    def stored(self, column: int, first: int, end: int, scale: Scale | None = None) -> Stored:
        start, count = 8 * (first * self._width + column), max(end - first, 0)
        return Stored(self._file, start, count, np.dtype("f8"), scale or Scale(), 8 * self._width)

    @property
    def footer(self) -> list[str]:
        return [words for _, words in self._footer]

    def first(self, column: int) -> Samples:
        """A column's first values."""
        return next(self.stored(column, 0, self.rows).codes(FIRST_SAMPLES))[:, 0]

    def column(self, column: int) -> Iterator[Samples]:
        for codes in self.stored(column, 0, self.rows).codes(_TABLE_VALUES // self._width // 2):
            yield np.ascontiguousarray(codes[:, 0])
