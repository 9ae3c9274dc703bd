"""How long work tells its caller how far it is, and what it has noticed."""

from collections.abc import Callable, Iterator, Sized
from contextlib import AbstractContextManager
from typing import TypeVar

# It takes the fraction done.
Progress = Callable[[float], None]
# It takes a label, and shows a bar while its context lasts.
ProgressBar = Callable[[str], AbstractContextManager[Progress]]
Warn = Callable[[str], None]
_Chunk = TypeVar("_Chunk", bound=Sized)


def no_progress(_fraction: float) -> None:
    """The progress callback of a caller who gave none."""


class Meter:
    """Reports how far through `total` samples the chunks that pass have got."""

    def __init__(self, total: int, progress: Progress) -> None:
        self._total = max(total, 1)
        self._done = 0
        self._progress = progress

    def watch(self, chunks: Iterator[_Chunk]) -> Iterator[_Chunk]:
        for chunk in chunks:
            yield chunk
            self._done += len(chunk)
            self._progress(self._done / self._total)
