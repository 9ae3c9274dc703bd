"""The words of all frames on air as plain bits, for a payload that was sent without segments."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import itemgetter

import numpy as np

from ..arrays import Bytes, Integers
from .frame_log import FrameLog

# For each recording, a log for each variant.
Logs = Sequence[Sequence[FrameLog]]


def raw_bits(logs: Logs) -> Bytes | None:
    runs = [(log.words[rows], log.link.frame_words * log.link.k) for log, rows in _runs(logs)]
    return _join_bits(runs) if runs else None


def unreliable_ranges(logs: Logs) -> list[tuple[int, int]]:
    """The bytes that failed words touch."""
    runs = [(log.failed[rows].ravel(), log.link.k) for log, rows in _runs(logs)]
    failed = np.concatenate([np.empty(0, bool), *(flags for flags, _ in runs)])
    starts = np.concatenate([[0], *(np.full(len(flags), k) for flags, k in runs)]).cumsum()
    edges = starts[np.flatnonzero(np.diff(failed, prepend=False, append=False))]
    return [(int(start) // 8, -(-int(end) // 8)) for start, end in edges.reshape(-1, 2)]


def _runs(logs: Logs) -> Iterator[tuple[FrameLog, Integers]]:
    """The frames on air in their order, as runs of rows of one log."""
    for variants in logs:
        frames = sorted(
            (log.index[row], variant, row)
            for variant, log in enumerate(variants)
            for row in np.flatnonzero(log.on_air)
        )
        for variant, run in groupby(frames, itemgetter(1)):
            yield variants[variant], np.array([row for _, _, row in run])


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
