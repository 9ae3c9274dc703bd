"""The counts of every point run in a folder, saved as they grow so that a run can go on."""

import json
import time
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..files import atomic_output, read_bytes
from .tally import BATCHES, Tally

FORMAT = 1
_MAX_BYTES = 2**30
_SAVE_SECONDS = 1.0


class Store:
    """With no path, it keeps the counts in memory alone."""

    def __init__(self, path: Path | None = None) -> None:
        self._path = path
        self._tallies = _read(path) if path and path.exists() else {}
        self._due = 0.0
        self.save()

    def get(self, key: str) -> Tally:
        stored = self._tallies.get(key, Tally())
        return Tally(stored.stretches, stored.batches.copy())

    def put(self, key: str, tally: Tally) -> None:
        self._tallies[key] = Tally(tally.stretches, tally.batches.copy())
        if time.monotonic() >= self._due:
            self.save()

    def save(self) -> None:
        if self._path is None:
            return
        start = time.monotonic()
        points = {
            key: {"stretches": t.stretches, "batches": t.batches[: t.stretches].tolist()}
            for key, t in self._tallies.items()
        }
        with atomic_output(self._path) as partial:
            partial.write_text(json.dumps({"format": FORMAT, "points": points}))
        # However large the file grows, saving takes a small share of the time.
        now = time.monotonic()
        self._due = now + max(_SAVE_SECONDS, 50 * (now - start))


def _read(path: Path) -> dict[str, Tally]:
    data = read_bytes(path, "saved counts", _MAX_BYTES)
    try:
        document = json.loads(data)
        if (version := document["format"]) == FORMAT:
            return {key: _tally(**point) for key, point in document["points"].items()}
    except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
        raise InputError(
            f"{path} is damaged or holds something else; move it away to start afresh"
        ) from None
    raise InputError(f"{path} has format {version!r}, and this release reads format {FORMAT}")


def _tally(stretches: int, batches: list[list[int]]) -> Tally:
    counts = np.array(batches)
    if type(stretches) is not int or not 0 < stretches < 2**62 or counts.dtype.kind != "i":
        raise ValueError
    if counts.shape != (min(stretches, BATCHES), 3):
        raise ValueError
    codewords, block_errors, bit_errors = counts.T
    if not np.all((codewords > 0) & (block_errors >= 0)):
        raise ValueError
    if np.any(block_errors > np.minimum(codewords, bit_errors)):
        raise ValueError
    tally = Tally(stretches)
    tally.batches[:stretches] = counts
    return tally
