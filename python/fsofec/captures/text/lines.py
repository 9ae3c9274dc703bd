"""Reading a text as blocks of whole lines."""

import re
from collections.abc import Iterator
from typing import TextIO

from ...errors import InputError

_FIRST_CHARACTERS = 1 << 15
_BLOCK_CHARACTERS = 1 << 20
_MAX_LINE = 1 << 18
_PLAIN_FORMS = (("\u2212", "-"), ("\u00a0", " "), ("\u221e", "inf"), ("\ufeff", ""))
# MATLAB and NumPy save a row vector as one line.
_ONE_ROW = re.compile(r"[-+.,;\deE \t]{32,}[\]})]?\s*")
# An instrument's reply, or a printed list, comes in brackets or after its length.
_OPENING = re.compile(r"\s*(?:[\[{(]|#9\d{9}|#8\d{8})?")
# A serial terminal's log may keep them. The start of a file can end inside one.
COLOURS = re.compile(r"\x1b(\[[\d;]*m|\[?[\d;]*$)")
_LOST_BLOCK = re.compile("\0{8}[^\0\\s]")


def _plain(text: str, notes: list[str]) -> str:
    if "\0" in text:
        if _LOST_BLOCK.search(text):
            notes.append("a run of NUL bytes among its rows was skipped; samples may be lost there")
        text = text.replace("\0", "")
    if "\x1b" in text:
        text = COLOURS.sub("", text)
    for typeset, plain in () if text.isascii() else _PLAIN_FORMS:
        text = text.replace(typeset, plain)
    return text


def _row_as_lines(file: TextIO, text: str, separator: str) -> Iterator[str]:
    while more := file.read(_BLOCK_CHARACTERS):
        text += more
        if "\n" in text.rstrip():
            raise InputError("it has several very long lines; save a column for each channel")
        whole, _, text = text.rpartition(separator)
        if len(text) > _MAX_LINE:
            raise InputError("its one line is not a list of numbers")
        yield re.sub(f"{separator} *", "\n", whole.strip(" ")) + "\n"
    yield re.sub(f"{separator} *", "\n", text.strip().rstrip("]}) ")) + "\n"


def line_blocks(file: TextIO, notes: list[str]) -> Iterator[str]:
    """The text, cut only at the ends of lines. The first block is short."""
    text = file.read(_FIRST_CHARACTERS)
    row = _OPENING.sub("", text, count=1).rstrip("\0")
    if "\n" not in row.rstrip() and _ONE_ROW.fullmatch(row):
        separator = next((mark for mark in ";\t," if mark in row), " ")
        if row.count(separator) > 8:
            yield from _row_as_lines(file, row, separator)
            return
    while text:
        rest = file.readline(_MAX_LINE)
        if len(rest) == _MAX_LINE:
            raise InputError(
                f"a line is longer than the limit of {_MAX_LINE:,} characters; "
                "save one sample to a line"
            )
        yield _plain(text + rest, notes)
        text = file.read(_BLOCK_CHARACTERS)
