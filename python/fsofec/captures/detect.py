"""Choosing a reader by a file's content."""

from pathlib import Path

from ..errors import InputError
from .capture import Capture, naming
from .readers import npy, raw, sigmf
from .source import Contents, Progress, Source, no_progress
from .text import reader as text


def _read(source: Source, sample_type: str | None, progress: Progress) -> Contents:
    if source.size == 0:
        raise InputError("it is empty")
    if sample_type is not None:
        return raw.read(source, sample_type)
    if source.path.suffix.lower() == ".sigmf-data":
        return sigmf.read(source.companion(source.path.with_suffix(".sigmf-meta")))
    for reader in (npy, sigmf):
        if reader.matches(source):
            return reader.read(source)
    if by_ending := raw.type_by_ending(source.path):
        return raw.read(source, by_ending)
    return text.read(source, progress)


def open_capture(
    path: Path | str, *, sample_type: str | None = None, progress: Progress = no_progress
) -> Capture:
    """Open a capture. `sample_type` reads it as raw samples, whatever its content.

    Text is parsed here, once, and `progress` is given the fraction done.
    """
    path = Path(path)
    with naming(path):
        return Capture(path, _read(Source(path), sample_type, progress))
