"""Choosing a reader by a file's content."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Protocol

from ..errors import InputError
from .capture import Capture, naming
from .readers import (
    hdf5,
    keysight_bin,
    lecroy,
    matlab,
    npy,
    raw,
    rigol_wfm,
    rohde_schwarz,
    siglent,
    sigmf,
    tektronix_awg,
    tektronix_isf,
    tektronix_wfm,
    wav,
)
from .source import Contents, Progress, Source, no_progress
from .text import reader as text


class _Reader(Protocol):
    @property
    def matches(self) -> Callable[[Source], bool]: ...

    @property
    def read(self) -> Callable[[Source], Contents]: ...


_WITH_SIGNATURE: tuple[_Reader, ...] = (
    *(npy, wav, hdf5, sigmf, lecroy, keysight_bin, rohde_schwarz),
    *(tektronix_wfm, tektronix_isf, tektronix_awg),
)
# Raw samples could match these by chance, so an ending such as .i16 comes first.
_WITH_WEAK_SIGNATURE: tuple[_Reader, ...] = (matlab, siglent, rigol_wfm)

# A word in the name of each format that an ending can stand for.
_ENDINGS = {
    ".npy": "NumPy",
    ".wav": "WAV",
    ".mat": "MATLAB",
    ".h5": "HDF5",
    ".trc": "TRC",
    ".isf": "ISF",
    ".wfm": "WFM",
    ".wfmx": "WFMX",
    ".csv": "text",
    ".sigmf-meta": "SigMF",
}
_NOT_CAPTURES = {
    b"PK\x03\x04": "a zip archive or a spreadsheet; unpack it, or save it as CSV",
    b"\xd0\xcf\x11\xe0": "a spreadsheet; save it as CSV",
    b"\x1f\x8b\x08": "gzip-compressed; unpack it",
    b"\x89PNG": "a PNG picture; save the waveform, not the screen",
    b"\xff\xd8\xff": "a JPEG picture; save the waveform, not the screen",
    b"%PDF": "a PDF document",
    b"version https://git-lfs": "a Git LFS pointer; fetch the file with git lfs pull",
}


def _other_half(source: Source) -> Source:
    """The file that describes `source`, where a format has two, or else `source` itself."""
    path = source.path
    if path.suffix.lower() == ".sigmf-data":
        return source.companion(path.with_suffix(".sigmf-meta"))
    settings = rohde_schwarz.settings_path(path)
    return source.companion(settings) if settings and path.suffix.lower() == ".bin" else source


def _read(source: Source, sample_type: str | None, progress: Progress) -> Contents:
    if source.size == 0:
        raise InputError("it is empty")
    if sample_type is not None:
        return raw.read(source, sample_type)
    source = _other_half(source)
    by_ending = raw.type_by_ending(source.path)
    for reader in _WITH_SIGNATURE:
        if reader.matches(source):
            return reader.read(source)
    # Eight-bit samples can look like text, but not like lines of numbers.
    if by_ending and not re.search(rb"(\n[-+.,;\deE \t\r]{1,200}){4}", source.head[:4096]):
        return raw.read(source, by_ending)
    for reader in _WITH_WEAK_SIGNATURE:
        if reader.matches(source):
            return reader.read(source)
    for signature, cause in _NOT_CAPTURES.items():
        if source.head.startswith(signature):
            raise InputError(f"it is {cause}")
    if text.matches(source):
        return text.read(source, progress)
    ending = source.path.suffix.lower()
    cause = "it is in no known capture format"
    if ending in _ENDINGS:
        cause = f"it is mislabelled or truncated: its content is not that of a {ending} file"
    raise InputError(f"{cause}; if it holds raw samples, give --sample-type")


def open_capture(
    path: Path | str, *, sample_type: str | None = None, progress: Progress = no_progress
) -> Capture:
    """Open a capture. `sample_type` reads it as raw samples, whatever its content.

    Text is parsed here, once, and `progress` is given the fraction done.
    """
    path = Path(path)
    with naming(path):
        contents = _read(Source(path), sample_type, progress)
        expected = "raw" if raw.type_by_ending(path) else _ENDINGS.get(path.suffix.lower(), "")
        if sample_type is None and expected not in contents.format:
            contents.warnings.append(
                f"it is mislabelled: it ends in {path.suffix}, but was read as {contents.format}"
            )
        return Capture(path, contents)
