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
_ONE_ROW = re.compile(r"[-+.,;\deE \t]{32,}\s*")


def _plain(text: str) -> str:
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
    yield re.sub(f"{separator} *", "\n", text.strip()) + "\n"


def line_blocks(file: TextIO) -> Iterator[str]:
    """The text, cut only at the ends of lines. The first block is short."""
    text = file.read(_FIRST_CHARACTERS)
    if "\n" not in text.rstrip() and _ONE_ROW.fullmatch(text):
        separator = next((mark for mark in ";\t," if mark in text), " ")
        if text.count(separator) > 8:
            yield from _row_as_lines(file, text, separator)
            return
    while text:
        rest = file.readline(_MAX_LINE)
        if len(rest) == _MAX_LINE:
            raise InputError(
                f"a line is longer than the limit of {_MAX_LINE:,} characters; "
                "save one sample to a line"
            )
        yield _plain(text + rest)
        text = file.read(_BLOCK_CHARACTERS)
