"""Code files are lists of whole numbers, however an editor or a spreadsheet has saved them."""

import re
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from ..files import read_text

_COMMENT = re.compile(r"(#|%|//|^sep=).*")
_SEPARATORS = re.compile(r"""[\s,;|"'\[\](){}\ufeff]+""")


@dataclass(frozen=True)
class Line:
    place: str
    words: list[str]

    def integers(self, least: int = 0) -> list[int]:
        return [self._integer(word, least) for word in self.words]

    def _integer(self, word: str, least: int) -> int:
        try:
            # MATLAB and NumPy write indices as 1.023e+03.
            value = float(word)
        except ValueError:
            value = least - 1
        if not (least <= value < 2**31 and value == int(value)):
            raise InputError(
                f"{self.place}: '{word[:30]}' is not a whole number of {least} or more"
            )
        return int(value)


def read_lines(path: Path, what: str) -> list[Line]:
    """The lines that hold anything but comments, or the names of the columns."""
    lines = []
    for number, text in enumerate(read_text(path, what).split("\n"), start=1):
        if words := [word for word in _SEPARATORS.split(_COMMENT.sub("", text)) if word]:
            lines.append(Line(f"{what} {path}, line {number}", words))
    if (
        len(lines) > 1
        and all(word[0].isalpha() for word in lines[0].words)
        and len(lines[0].words) > 1
    ):
        del lines[0]
    if not lines:
        raise InputError(f"{what} {path} is empty")
    return lines
