"""A compact record of the frames in one recording, for diagnoses and reports."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bytes, Flags, Integers, Reals, Samples
from ..link import Link
from ..transport.messages import OuterShapes
from ..transport.raw import Run
from .counts import words_that_count
from .frames import FrameBatch, has_failed
from .replay import Observed


@dataclass(frozen=True)
class FrameLog(Observed):
    """Arrays have a row for each frame. Those that were not asked for have no columns."""

    link: Link
    outer_shapes: OuterShapes
    levels: Mapping[str, Reals]  # Those of the link's gauge.
    index: Integers  # Among the frames of all variants.
    on_air: Flags
    position: Integers
    found: Flags
    whole: Flags
    inverted: Flags
    verdicts: Bytes  # (frames, words)
    words: Bytes  # (frames, bytes): each frame's bits, packed
    intensity: Samples  # (frames, steps)
    corrected_bits: Integers  # (frames, words): signs of LLRs that the decoder overruled

    @property
    def counted(self) -> Flags:
        return np.asarray(self.on_air[:, None] & words_that_count(self.whole, self.verdicts))

    @property
    def failed(self) -> Flags:
        return has_failed(self.verdicts)

    def level(self, name: str) -> Reals:
        return self.levels[name] if len(self.index) else np.empty(0)


def runs_on_air(variants: Sequence[FrameLog]) -> Iterator[Run]:
    """The frames of one recording in their order, from its log of each variant."""
    frames = sorted(
        (log.index[row], variant, row)
        for variant, log in enumerate(variants)
        for row in np.flatnonzero(log.on_air)
    )
    for variant, run in groupby(frames, itemgetter(1)):
        log, rows = variants[variant], np.array([row for _, _, row in run])
        failed = has_failed(log.verdicts[rows])
        yield Run(log.link, log.words[rows], failed, log.whole[rows], log.position[rows])


_NO_FRAMES: Mapping[str, NDArray[Any]] = {
    **dict.fromkeys(("index", "position"), np.empty(0, np.int64)),
    **dict.fromkeys(("found", "whole", "inverted"), np.empty(0, bool)),
    **dict.fromkeys(
        ("verdicts", "words", "intensity", "corrected_bits"), np.empty((0, 0), np.uint8)
    ),
}


class FrameRecorder:
    """For the frames of one variant."""

    def __init__(self, link: Link, keep_words: bool, keep_details: bool) -> None:
        self._link = link
        self._keep_words = keep_words
        self._encoder = link.codec.encoder() if keep_details else None
        self._rows: list[Mapping[str, NDArray[Any]]] = []
        self._levels: list[dict[str, Reals]] = []

    def add(self, frames: FrameBatch, first_index: int) -> None:
        count = len(frames)
        nothing = np.empty((count, 0), np.uint8)
        row = {
            name: getattr(frames, name)
            for name in ("position", "found", "whole", "inverted", "verdicts")
        }
        row["index"] = first_index + np.arange(count)
        row["words"] = (
            np.packbits(frames.words.reshape(count, -1), axis=1) if self._keep_words else nothing
        )
        row["intensity"] = row["corrected_bits"] = nothing
        if self._encoder is not None:
            row["intensity"] = frames.intensity
            if frames.hard_decisions.size:
                sent = self._encoder.encode(frames.words)
                row["corrected_bits"] = (sent != frames.hard_decisions).sum(axis=2)
        self._rows.append(row)
        self._levels.append(frames.levels)

    def log(self, observed: Observed, on_air: range, outer_shapes: OuterShapes) -> FrameLog:
        arrays = _joined(self._rows or [_NO_FRAMES])
        return FrameLog(
            **vars(observed),
            link=self._link.as_heard(observed.measurements),
            outer_shapes=outer_shapes,
            levels=_joined(self._levels or [{}]),
            on_air=(on_air.start <= arrays["index"]) & (arrays["index"] < on_air.stop),
            **arrays,
        )


def _joined(rows: Sequence[Mapping[str, NDArray[Any]]]) -> dict[str, Any]:
    return {name: np.concatenate([row[name] for row in rows]) for name in rows[0]}
