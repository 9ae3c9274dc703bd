"""Counting errors against the payload that was sent."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Bytes, Integers
from ..transport.messages import Message
from .frame_log import FrameLog

_ONES = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1).sum(axis=1, dtype=np.uint8)
_FRAMES_TO_ALIGN = 8
# With the wrong reference, every frame would start a search through all of it.
_MAX_SEARCHES = 100
# Frames this close to the grid follow one another; a slip of the clock is not a gap.
_SLIP_SLOTS = 8


@dataclass(frozen=True)
class ReferenceErrors:
    bits: int
    bit_errors: int
    ber: float
    block_errors: int
    bler: float


def compare(logs: list[FrameLog], sent: Message) -> ReferenceErrors:
    """The logs must have kept their words. A looped transmission may be joined anywhere."""
    errors = [each[log.counted] for log, each in zip(logs, errors_against(logs, sent), strict=True)]
    bits = sum(each.size * log.link.k for log, each in zip(logs, errors, strict=True))
    joined = np.concatenate(errors)
    bit_errors, block_errors = int(joined.sum()), int(np.count_nonzero(joined))
    if not bits:
        return ReferenceErrors(0, 0, math.nan, 0, math.nan)
    return ReferenceErrors(
        bits, bit_errors, bit_errors / bits, block_errors, block_errors / joined.size
    )


def errors_against(logs: list[FrameLog], sent: Message) -> list[Integers]:
    """The bit errors in each word of each log."""
    shapes = {key: shape for log in logs for key, shape in log.outer_shapes.items()}
    expected = {}
    for link in {log.link for log in logs}:
        batches = sent.as_heard(link, shapes).batches()
        frames = [np.packbits(words.reshape(len(words), -1), axis=1) for words in batches]
        expected[link] = np.concatenate(frames)
    return [_word_errors(log, expected[log.link]) for log in logs]


def _word_errors(log: FrameLog, expected: Bytes) -> Integers:
    link = log.link
    errors = np.zeros(log.verdicts.shape, np.int64)
    gaps = link.slip(np.diff(log.position)) > _SLIP_SLOTS
    decoded = ~log.failed.any(axis=1)
    searches = 0

    def count(frame: int, index: int) -> Integers:
        wrong = np.unpackbits(log.words[frame] ^ expected[index % len(expected)])
        return np.asarray(
            wrong[: link.frame_words * link.k].reshape(link.frame_words, -1).sum(axis=1)
        )

    for run in np.split(np.arange(len(errors)), np.flatnonzero(gaps) + 1):
        first = _first_frame(log, run, expected) if len(run) else 0
        for step, frame in enumerate(run):
            errors[frame] = count(frame, first + step)
            # A gap of whole frames leaves no trace in the timing, only a frame unlike its twin.
            unlike = decoded[frame] and errors[frame].mean() > link.k / 4
            if unlike and log.found[frame] and searches < _MAX_SEARCHES:
                searches += 1
                first = _first_frame(log, run[step : step + 1], expected) - step
                errors[frame] = count(frame, first + step)
    return errors


def _first_frame(log: FrameLog, run: Integers, expected: Bytes) -> int:
    """Which of the frames sent a run starts with, judged by its best frames."""
    if not log.link.framing.repeats_preamble and log.found[run[0]]:
        return 0
    quality = np.lexsort((-log.level("intensity")[run], log.failed[run].sum(axis=1)))
    distance = np.zeros(len(expected), np.int64)
    for step in quality[:_FRAMES_TO_ALIGN]:
        distance += np.roll(
            _ONES[expected ^ log.words[run[step]]].sum(axis=1, dtype=np.int64), -step
        )
    return int(distance.argmin())
