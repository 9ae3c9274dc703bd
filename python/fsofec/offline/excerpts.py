"""A few bounded parts of long captures, chosen so that one of them has the signal."""

from collections.abc import Iterable
from copy import copy
from functools import cached_property
from itertools import tee
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..captures.recording import Recording
from .sample_files import Chunks

PLACES = 4
_RUN = 256
_RUNS_A_BLOCK = 64
_BLOCK = _RUN * _RUNS_A_BLOCK
# Noise alone moves a block's swing by about 1.4%.
_LEAST_RISE = 1.12


class Excerpts:
    """Each is read once, however many receivers try it."""

    def __init__(self, parts: list[Recording]) -> None:
        self.parts = parts
        self._place: tuple[int, int] | None = None

    def place(self, rank: int) -> tuple[int, int]:
        """A part's index, and a sample in it. Only rank 0, the start, needs no pass over them."""
        return (0, 0) if rank == 0 else self._later_places[rank - 1]

    def chunks(self, place: tuple[int, int], count: int) -> Chunks:
        if place != self._place:
            self._place = place
            (self._kept,) = tee(_after(self.parts[place[0]].chunks(), place[1]), 1)
        for chunk in copy(self._kept):
            yield chunk[:count]
            if (count := count - len(chunk)) <= 0:
                return

    @cached_property
    def _later_places(self) -> list[tuple[int, int]]:
        """Where the light comes on, where it is strongest, and the middle of the longest part."""
        longest = int(np.argmax([part.samples for part in self.parts]))
        middle = longest, self.parts[longest].samples // 2
        swings = [np.concatenate(list(_swings(part.chunks()))) for part in self.parts]
        places = [(index, at) for index, own in enumerate(swings) for at in range(len(own))]
        swing = np.concatenate(swings)
        if not places or not swing.max() > _LEAST_RISE * swing.min():
            return [middle] * 3
        onset = np.argmax(swing > (3 * swing.min() + swing.max()) / 4)
        chosen = places[onset], places[swing.argmax()]
        return [*((index, max(at - 1, 0) * _BLOCK) for index, at in chosen), middle]


def _after(chunks: Iterable[NDArray[Any]], skipped: int) -> Chunks:
    for chunk in chunks:
        if skipped < len(chunk):
            yield chunk[max(skipped, 0) :]
        skipped -= len(chunk)


def in_rows(chunks: Iterable[NDArray[Any]], width: int) -> Chunks:
    """The same samples in tables of this width, less a last row that is not full."""
    rest = np.empty(0, np.float32)
    for chunk in chunks:
        joined = np.concatenate([rest, chunk]) if len(rest) else chunk
        whole, rest = np.split(joined, [len(joined) // width * width])
        if len(whole):
            yield whole.reshape(-1, width)


def _swings(chunks: Iterable[NDArray[Any]]) -> Chunks:
    """For each block, the median variance of its runs, which lamps and spikes hardly move."""
    yield np.empty(0)
    for rows in in_rows((chunk.reshape(len(chunk), -1)[:, 0] for chunk in chunks), _BLOCK):
        with np.errstate(over="ignore", invalid="ignore"):
            yield np.median(rows.reshape(len(rows), _RUNS_A_BLOCK, _RUN).var(axis=2), axis=1)
