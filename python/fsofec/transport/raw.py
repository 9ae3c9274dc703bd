"""The words of all frames on air as plain bits, for a payload that was sent without segments."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Bytes, Flags, Integers
from ..link.link import Link


class Run(NamedTuple):
    """Frames of one variant and one recording, in their order, with a row for each."""

    link: Link
    words: Bytes  # Each frame's bits, packed.
    failed: Flags  # (frames, words)
    whole: Flags
    position: Integers


class RawPayload(NamedTuple):
    """`missing` has the ranges of bytes that are unreliable."""

    data: Bytes | None
    missing: list[tuple[int, int]]
    is_complete: bool


def all_words(runs: Sequence[Run]) -> RawPayload:
    if not runs:
        return RawPayload(None, [], False)
    failed = np.concatenate([run.failed.ravel() for run in runs])
    starts = np.concatenate([[0], *(np.full(run.failed.size, run.link.k) for run in runs)]).cumsum()
    edges = starts[np.flatnonzero(np.diff(failed, prepend=False, append=False))]
    missing = [(int(start) // 8, -(-int(end) // 8)) for start, end in edges.reshape(-1, 2)]
    data = _join_bits([(run.words, run.link.frame_words * run.link.k) for run in runs])
    return RawPayload(data, missing, not missing)


def _join_bits(runs: list[tuple[Bytes, int]]) -> Bytes:
    """Join tables of packed rows, each with its bits a row, which need not end on a byte."""
    pieces, carried = [], np.empty(0, np.uint8)
    for rows, width in runs:
        step = max(1, 2**20 // width)
        for start in range(0, len(rows), step):
            bits = np.unpackbits(rows[start : start + step], axis=1, count=width)
            bits = np.concatenate([carried, bits.ravel()])
            whole, carried = np.split(bits, [len(bits) // 8 * 8])
            pieces.append(np.packbits(whole))
    return np.concatenate([*pieces, np.packbits(carried)])
