"""What the lines around a table of numbers say: names, units, the sample rate and the length."""

import re
from collections.abc import Sequence
from functools import cache

from .._text import cell_value
from ..meaning import X_UNIT_KEY, Y_UNIT_KEY
from ..source import rate_of, stated_rate
from .layout import Layout, cells, is_comment, is_number, is_stamp
from .titles import PREFIXES, Title, is_unit_row, title_of, unit_of

_RATE = r"sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)(?:_hz)?|fs|srate"
_INTERVAL = (
    r"sampl(?:e|ing)[ _]?(?:interval|period)|[xt]?[ _]?inc(?:rement)?|delta[ _]?[tx]|dt"
    r"|time[ _]?(?:step|interval)|(?:signal)?resolution(?=:[\d.]+e-)|hresolution"
)
_LENGTH = r"record ?length|(?:number of )?data points|^points"
# Settings beside the data are on its first rows.
_SIDE_ROWS = 40
_MAX_HEADER_LINES = 2000
_MAX_CELL = 200
_DAMAGED_NUMBER = re.compile(r"\D{0,2}\d*[.,]\d\S{0,20}( \w{1,2})?|[^\w\s]\d+|\d+[^\w\s]")


def _is_known_setting(cell: str) -> bool:
    return re.match(rf"({_RATE}|{_INTERVAL}|{_LENGTH})\b", cell, re.I) is not None


class Header:
    """`skipped` is the number of a line above the table that may be its damaged first row."""

    def __init__(self, lines: list[str], layout: Layout, footer: Sequence[str] = ()) -> None:
        self._layout = layout
        # Each channel asks for the same settings, and a header may be long.
        self.words, self._first_number = cache(self._words), cache(self._search_number)
        above = lines[: layout.start]
        self.skipped = len(above) if above and self._is_damaged_row(above) else None
        if self.skipped:
            above.pop()
        if len(above) > _MAX_HEADER_LINES:
            above = above[: _MAX_HEADER_LINES // 2] + above[-_MAX_HEADER_LINES // 2 :]
        rows = [[cell[:_MAX_CELL] for cell in self._cells(line)] for line in above]
        self._rows = [row for row in rows if any(row) and not row[0].startswith("sep=")]
        settings = list(self._rows)
        for line in lines[layout.start : layout.start + _SIDE_ROWS]:
            row = cells(line, layout.separator)
            # Settings stand in the cells before each channel's time, or after the last channel.
            if layout.columns[0] > 1:
                firsts = (c for c in layout.columns if c - 1 not in layout.columns)
                settings += [row[max(0, c - 3) : c] for c in firsts]
            settings.append(list(filter(None, row[layout.columns[-1] + 1 :])))
        # Rigol puts a setting's value below its name.
        for names, values in zip(self._rows[-2:], self._rows[-1:], strict=False):
            pairs = zip(names, values, strict=False)
            settings += [[name, value] for name, value in pairs if name.lower() == "increment"]
        # One column has no separator of its own, so a setting below it may use a comma.
        may_use_comma = len(layout.columns) == 1 and layout.decimal != ","
        settings += [cells(line, ",") if may_use_comma else self._cells(line) for line in footer]
        joiner = " " if layout.separator == " " else "\t"
        self._settings = "\n".join(
            joiner.join(cell[:_MAX_CELL] for cell in row) for row in settings
        )

    def _is_damaged_row(self, above: list[str]) -> bool:
        """It has numbers or near misses in the table's columns, or stands below their names."""
        columns, row = self._layout.columns, cells(above[-1], self._layout.separator)
        own = [row[column] for column in columns if column < len(row)]
        if is_comment(above[-1]) or not all(own) or not own or any(row[: columns[0]]):
            return False
        if all(is_number(c) or (_DAMAGED_NUMBER.fullmatch(c) and not is_stamp(c)) for c in own):
            return True
        names = self._cells(above[-2]) if len(above) > 1 else []
        is_below_names = len(names) == len(row) > 1 and title_of(names[0]).kind in ("time", "index")
        return (
            is_below_names
            and not any(is_number(name) or is_stamp(name) for name in names)
            and any(map(is_number, own))
            and not _is_known_setting(row[0])
        )

    def _cells(self, line: str) -> list[str]:
        line = re.sub(r"^\s*(#+|%+|//)(?![,;\t])", "", line)
        width = self._layout.columns[-1] + 1
        if width == 1 and "," not in line and "\t" not in line:
            return cells(line, ";")
        row = cells(line, self._layout.separator)
        if self._layout.separator == " " and len(row) != width:
            # Names with spaces in them end at a unit or at a wider gap.
            for gap in (r"\s{2,}|\t", r"(?<=[)\]])\s+", r"(?<=\S)\s+(?![\s(\[])", r",\s*"):
                if len(parts := re.split(gap, line.strip())) == width:
                    return parts
        return row

    def _words(self, key: str) -> list[str]:
        """The values of the setting that the pattern `key` names, one for each channel."""
        pattern = rf"^(?:{key}) *[\t:=][\t:= ]*(.*)$"
        found = re.findall(pattern, self._settings, re.I | re.M)
        words = (word.strip() for line in found for word in line.split("\t"))
        return [word for word in words if word and not re.fullmatch(f"(?:{key}):?", word, re.I)]

    def number(self, key: str, channel: int = 0) -> float | None:
        """The setting that the pattern `key` names, in its unit without prefix."""
        own = list(filter(is_number, self.words(key))) if channel else []
        return cell_value(own[channel], "?") if channel < len(own) else self._first_number(key)

    def _search_number(self, key: str) -> float | None:
        match = re.search(
            rf"(?<!\w)(?:{key}) *(?:[(\[]([^\n)\]]{{0,12}})[)\]])?[\t :=]+(?:Analog:)?"
            r"([+-]?\d+(?:[.,]\d*)*(?:e[+-]?\d+)?)(?![\d.,]|\t\d{3}\b)[\t ]*([^\s\d,;]*)",
            self._settings,
            re.I | re.M,
        )
        if match is None:
            return None
        digits = match[2].rstrip(",")
        if self._layout.decimal != "," and re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?", digits):
            digits = digits.replace(",", "")
        unit = unit_of(match[1] or "") or unit_of(match[3]) or ("", PREFIXES.get(match[3], 1.0))
        try:
            return float(digits.replace(",", ".")) * unit[1]
        except ValueError:
            return None

    @property
    def sample_rate(self) -> float | None:
        return rate_of(self.number(_INTERVAL) or 0) or stated_rate(self.number(_RATE) or 0)

    @property
    def segment_rows(self) -> int:
        return int(min(self.number("segmentsize") or 0, 2**60))

    @property
    def rows(self) -> int:
        """How many rows the header claims, or 0."""
        claimed = self.segment_rows * (self.number("^segments") or 1) or self.number(_LENGTH)
        return int(min(claimed or 0, 2**60))

    @property
    def x_unit(self) -> str:
        return next(iter(self.words(X_UNIT_KEY)), "")

    @property
    def x_factor(self) -> float:
        return (unit_of(self.x_unit) or ("", 1.0))[1]

    def y_unit(self, channel: int) -> str:
        units = self.words(Y_UNIT_KEY) or [""]
        return units[channel if channel < len(units) else 0]

    @property
    def holds_pairs(self) -> bool:
        """Its rows take turns: I and Q, or the minimum and the maximum."""
        is_envelope = "".join(self.words("(?:point|pt)[ _]?(?:format|fmt)")).upper()[:3] == "ENV"
        return is_envelope or bool(self.words(r"IQ[ _]\w+"))

    def _picked(self, row: list[str]) -> list[str] | None:
        """The row's cells above the columns, unless it is a title or a setting."""
        columns = self._layout.columns
        is_setting = _is_known_setting(row[0]) or (
            len(row) > 1 and is_number(row[1]) and not title_of(row[0]).kind and row[0]
        )
        if len(row) <= columns[-1] or not row[columns[-1]] or is_setting:
            return None
        if is_stamp(last := row[columns[-1]]) or re.search(r"\w(=[-+\d]|:[-+]?\d+\.\d)", last):
            return None
        return [row[column].rstrip(":") for column in columns]

    def titles(self) -> list[Title]:
        """One for each column."""
        blank = [""] * len(self._layout.columns)
        rows = [self._picked(row) for row in self._rows[-2:]]
        names, units = (rows.pop() if rows else None) or blank, blank
        above = rows[0] if rows else None
        # Two lines up, a pair of words is a setting unless one of them names a column.
        if names is blank and above and not any(title_of(name).kind for name in above):
            above = None if self.sources() else above
        if is_unit_row(names, above is not None):
            names, units = above or blank, names
        if self.sources():
            names = ["" if name.lower() == "waveform data" else name for name in names]
        return [title_of(name, unit) for name, unit in zip(names, units, strict=True)]

    def other_names(self) -> dict[int, str]:
        """The names in the titles' row that stand above no column of numbers."""
        columns = self._layout.columns
        for line in self._rows[-2:]:
            row = cells(line[0], self._layout.separator) if len(line) == 1 else line
            has_titles = len(row) > columns[-1] and any(title_of(row[i]).kind for i in columns)
            if has_titles and not any(is_stamp(cell) or is_number(cell) for cell in row):
                return {i: name for i, name in enumerate(row) if name and i not in columns}
        return {}

    def sources(self) -> list[str]:
        """Channel names given as a setting."""
        return self.words("source") or self.words("(?:trace|channel) ?names?")
