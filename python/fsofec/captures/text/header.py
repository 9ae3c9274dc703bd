"""What the lines around a table of numbers say: names, units, the sample rate and the length."""

import re
from dataclasses import dataclass

from ..source import rate_of, stated_rate
from ..traces import Scale
from .layout import Layout, cells, is_number

_PREFIXES = {
    **{"f": 1e-15, "p": 1e-12, "n": 1e-9, "u": 1e-6, "\u00b5": 1e-6, "\u03bc": 1e-6, "m": 1e-3},
    **{"": 1.0, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9},
    **{"pico": 1e-12, "nano": 1e-9, "micro": 1e-6, "milli": 1e-3},
}
_PREFIX = "|".join(sorted(_PREFIXES, key=len, reverse=True))
_UNIT = re.compile(f"({_PREFIX})((?i:s|secs?|seconds?|v|volts?|hz|sa?/s|sps)|A|W|Ampere|Watt)")
_UNIT_IN_NAME = (
    re.compile(r"(.*?)\s*[(\[]\s*([^()\[\]]*?)\s*[)\]]"),
    re.compile(r"(.*?)(?:\s*/\s*|(?:^|\s)in\s)(\S+)"),
)
_TIME_NAME = re.compile(
    r"(t|x|x-axis|(\w+[ _])?(time|times|timestamp|zeit|temps|tiempo|tempo|tijd))([ _].*)?", re.I
)
_INDEX_NAME = re.compile(
    r"index|idx|sequence|(sample|point)s?[ _]?(no\.?|number|index|#)?|n|#", re.I
)
_CHANNEL_NAME = re.compile(r"(ch|chan|channel|c|kanal)[ _]?(\d+|[a-h])\b.*|volts?|voltage", re.I)

_RATE = r"sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)(?:_hz)?|fs|srate"
_INTERVAL = (
    r"sampl(?:e|ing)[ _]?(?:interval|period)|[xt]?[ _]?inc(?:rement)?|delta[ _]?[tx]|dt"
    r"|time[ _]?(?:step|interval)|(?:signal)?resolution(?=:[\d.]+e-)"
)
_LENGTH = r"record ?length|(?:number of )?data points|^points"
# Settings beside the data are on its first rows.
_SIDE_ROWS = 40
_MAX_HEADER_LINES = 2000
_MAX_CELL = 200


@dataclass(frozen=True)
class Title:
    """`kind` is "time", "index", "channel", or "" where the header does not tell."""

    name: str = ""
    kind: str = ""
    unit: str = ""
    factor: float = 1.0


def _unit(text: str) -> tuple[str, float] | None:
    """The first letter of a unit, and the factor of its prefix."""
    match = _UNIT.fullmatch(text.strip("()[] "))
    return (match[2][0].lower(), _PREFIXES[match[1]]) if match else None


def _title(name: str, unit_text: str) -> Title:
    unit = _unit(unit_text)
    for pattern in _UNIT_IN_NAME:
        if (match := pattern.fullmatch(name)) and _unit(match[2]):
            name, unit = match[1], unit or _unit(match[2])
            break
    last_word = re.split("[ _]", name)[-1]
    # "Channel A" is not in amperes.
    if not unit and last_word[-1:] not in "AW":
        unit = _unit(last_word)
    letter, factor = unit or ("", 1.0)
    kind = ""
    if _INDEX_NAME.fullmatch(unit_text) or (_INDEX_NAME.fullmatch(name) and not letter):
        kind = "index"
    elif letter == "s" or (_TIME_NAME.fullmatch(name) and name.lower() != "x" and not letter):
        kind = "time"
    elif letter or _CHANNEL_NAME.fullmatch(name):
        kind = "channel"
    return Title(name, kind, letter, factor)


def _is_unit_row(row: list[str], has_names_above: bool) -> bool:
    def is_unit(cell: str) -> bool:
        return cell[:1] in "-([" or bool(_unit(cell) or _INDEX_NAME.fullmatch(cell))

    if len(row) == 1:  # "volts" alone is a name, and so is "A".
        return has_names_above and is_unit(row[0]) and not _CHANNEL_NAME.fullmatch(row[0])
    if has_names_above and not _TIME_NAME.fullmatch(row[0]):
        return all(map(is_unit, row[1:])) and (is_unit(row[0]) or _unit(row[-1]) is not None)
    return all(map(is_unit, row))


class Header:
    def __init__(self, lines: list[str], layout: Layout) -> None:
        self._layout = layout
        above = lines[: layout.start]
        if len(above) > _MAX_HEADER_LINES:
            above = above[: _MAX_HEADER_LINES // 2] + above[-_MAX_HEADER_LINES // 2 :]
        rows = [[cell[:_MAX_CELL] for cell in self._cells(line)] for line in above]
        self._rows = [row for row in rows if any(row) and not row[0].startswith("sep=")]
        settings = list(self._rows)
        for line in (
            lines[layout.start : layout.start + _SIDE_ROWS] if layout.columns[0] > 1 else []
        ):
            row = cells(line, layout.separator)
            # Each channel's settings stand in the three cells before its time.
            settings += [row[c - 3 : c] for c in layout.columns if c - 1 not in layout.columns]
        # Rigol puts a setting's value below its name.
        for names, values in zip(self._rows[-2:], self._rows[-1:], strict=False):
            pairs = zip(names, values, strict=False)
            settings += [[name, value] for name, value in pairs if name.lower() == "increment"]
        joiner = " " if layout.separator == " " else "\t"
        self._settings = "\n".join(
            joiner.join(cell[:_MAX_CELL] for cell in row) for row in settings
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
        pattern = rf"^(?:{key}) *[\t:=][\t:= ]*(.*)$"
        found = re.findall(pattern, self._settings, re.I | re.M)
        return [word for line in found for word in line.split("\t") if word]

    def number(self, key: str) -> float | None:
        """The setting that the pattern `key` names, in its unit without prefix."""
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
        unit = _unit(match[1] or "") or _unit(match[3]) or ("", _PREFIXES.get(match[3], 1.0))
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
    def code_scale(self) -> Scale | None:
        """A Keysight .arb holds codes that span its low and high levels."""
        low, high = self.number("^low level"), self.number("^high level")
        if low is None or high is None or low == high or not self._words("file format"):
            return None
        is_float = "float" in "".join(self._words("data type")).lower()
        return Scale((high - low) / 2 / (1 if is_float else 32767), (high + low) / 2)

    def _picked(self, row: list[str]) -> list[str] | None:
        """The row's cells above the columns, unless it is a title or a setting."""
        columns = self._layout.columns
        is_setting = re.match(rf"({_RATE}|{_INTERVAL}|{_LENGTH})\b", row[0], re.I) or (
            len(row) > 1 and is_number(row[1]) and not _title(row[0], "").kind and row[0]
        )
        if len(row) <= columns[-1] or not row[columns[-1]] or is_setting:
            return None
        return [row[column].rstrip(":") for column in columns]

    def titles(self) -> list[Title]:
        """One for each column."""
        blank = [""] * len(self._layout.columns)
        rows = [self._picked(row) for row in self._rows[-2:]]
        names, units = (rows.pop() if rows else None) or blank, blank
        above = rows[0] if rows else None
        if _is_unit_row(names, above is not None):
            names, units = above or blank, names
        return [_title(name, unit) for name, unit in zip(names, units, strict=True)]

    def sources(self) -> list[str]:
        """Channel names given as a setting."""
        return self._words("source")

    def factor(self, axis: str) -> float:
        """The prefix in a "Horizontal Units" or "Vertical Units" setting."""
        words = self._words(f"{axis} units?")
        return (_unit(words[0]) or ("", 1.0))[1] if words else 1.0
