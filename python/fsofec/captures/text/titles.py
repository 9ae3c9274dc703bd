"""What the name and the unit above a column say about it."""

import re
from dataclasses import dataclass

from ..meaning import DECIBELS, is_spectral

PREFIXES = {
    **{"f": 1e-15, "p": 1e-12, "n": 1e-9, "u": 1e-6, "\u00b5": 1e-6, "\u03bc": 1e-6, "m": 1e-3},
    **{"": 1.0, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9},
    **{"pico": 1e-12, "nano": 1e-9, "micro": 1e-6, "milli": 1e-3},
}
_PREFIX = "|".join(sorted(PREFIXES, key=len, reverse=True))
_UNIT = re.compile(
    f"({_PREFIX})((?i:s|secs?|se[ck][ou]nd(?:s|en|es)?|v|volts?|hz|hertz|sa?/s|sps)|A|W|Ampere|Watt)"
)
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


@dataclass(frozen=True)
class Title:
    """`kind` is "time", "index", "channel", or "" where the header does not tell."""

    name: str = ""
    kind: str = ""
    unit: str = ""
    factor: float = 1.0
    decibels: str = ""

    @property
    def is_frequency(self) -> bool:
        return self.unit == "h" or is_spectral(self.name)


def unit_of(text: str) -> tuple[str, float] | None:
    """The first letter of a unit, and the factor of its prefix."""
    match = _UNIT.fullmatch(text.strip("()[] "))
    return (match[2][0].lower(), PREFIXES[match[1]]) if match else None


def _decibels(text: str) -> str:
    unit = text.strip("()[] ")
    return unit if re.fullmatch(DECIBELS, unit, re.I) else ""


def title_of(name: str, unit_text: str = "") -> Title:
    unit = unit_of(unit_text)
    for pattern in _UNIT_IN_NAME:
        if (match := pattern.fullmatch(name)) and unit_of(match[2]):
            name, unit = match[1], unit or unit_of(match[2])
            break
    last_word = re.split("[ _]", name)[-1]
    # "Channel A" is not in amperes.
    if not unit and last_word[-1:] not in "AW":
        unit = unit_of(last_word)
    letter, factor = unit or ("", 1.0)
    kind = ""
    if _INDEX_NAME.fullmatch(unit_text) or (_INDEX_NAME.fullmatch(name) and not letter):
        kind = "index"
    elif letter == "s" or (_TIME_NAME.fullmatch(name) and name.lower() != "x" and not letter):
        kind = "time"
    elif letter or _CHANNEL_NAME.fullmatch(name):
        kind = "channel"
    return Title(name, kind, letter, factor, _decibels(unit_text))


def is_unit_row(row: list[str], has_names_above: bool) -> bool:
    def is_known(cell: str) -> bool:
        return bool(unit_of(cell) or _decibels(cell))

    def is_unit(cell: str) -> bool:
        return cell[:1] in "-([" or is_known(cell) or bool(_INDEX_NAME.fullmatch(cell))

    if len(row) == 1:  # "volts" alone is a name, and so is "A".
        return has_names_above and is_unit(row[0]) and not _CHANNEL_NAME.fullmatch(row[0])
    if has_names_above and not _TIME_NAME.fullmatch(row[0]):
        return all(map(is_unit, row[1:])) and (is_unit(row[0]) or is_known(row[-1]))
    return all(map(is_unit, row))
