"""Reading users' small text files, and writing outputs atomically."""

import codecs
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from . import result_stream
from .errors import InputError

MAX_TEXT_BYTES = 64 * 2**20

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def detect_encoding(head: bytes) -> str:
    """The encoding of a text that starts with `head`."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    # Mostly ASCII in UTF-16 with no mark: every other byte is zero.
    for zeros, letters, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if head[zeros::2].count(0) > 0.45 * len(head) and 0 not in head[letters::2]:
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def read_bytes(path: Path, what: str, limit: int) -> bytes:
    """The whole of a file of at most `limit` bytes; `what` names it in errors."""
    try:
        with path.open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > limit
            data = b"" if too_large else file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot read {what} {path}: {error.strerror}") from error
    if too_large or len(data) > limit:
        raise InputError(f"{what} {path} is larger than the limit of {limit:,} bytes")
    return data


def read_text(path: Path, what: str) -> str:
    """A profile or code file as text, whatever its encoding and line endings."""
    data = read_bytes(path, what, MAX_TEXT_BYTES)
    encoding = detect_encoding(data)
    try:
        # Other code pages, such as Japan's, are used in comments, where their letters do no harm.
        text = data.decode(encoding, "replace" if encoding == "cp1252" else "strict")
    except UnicodeDecodeError as error:
        raise InputError(f"{what} {path} is not a text file") from error
    if "\0" in text:
        raise InputError(f"{what} {path} is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def check_output(path: Path, *inputs: Path) -> None:
    """Refuse, before any long work, an output that cannot be written or would replace an input."""
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
        raise InputError(f"cannot write {path}: it is also an input")


@contextmanager
def atomic_output(path: Path) -> Iterator[Path]:
    """Yield a path to write; it replaces `path` only if the block ends without an error."""
    check_output(path)
    path = result_stream.as_output(path)
    if path.exists() and not path.is_file():
        yield path  # A device or pipe, such as /dev/null, must not be replaced.
        return
    target = path.resolve()
    partial = target.with_name(f".{secrets.token_hex(6)}.partial{target.suffix}")
    try:
        yield partial
        partial.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        partial.unlink(missing_ok=True)


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {path}: {error.strerror}") from error
