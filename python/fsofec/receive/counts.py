"""Which frames of a recording count, and their sums, in constant memory."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Bytes, Flags
from ..codes import Verdict
from ..link import Link
from ..link.gauge import MeanLevels
from .frames import FrameBatch, has_failed


def words_that_count(whole: Flags, verdicts: Bytes) -> Flags:
    """Of frames on air: not those that failed because the recording cuts their frame."""
    return np.asarray(whole[:, None] | (verdicts == Verdict.PASSED))


@dataclass
class Sums:
    """Levels are summed over whole frames."""

    codewords: int = 0
    failed_codewords: int = 0
    whole_frames: int = 0
    levels: dict[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, frames: FrameBatch, rows: slice) -> "Sums":
        whole, verdicts = frames.whole[rows], frames.verdicts[rows]
        if not len(whole):
            return cls()
        counted, failed = words_that_count(whole, verdicts), has_failed(verdicts)
        counts = map(np.count_nonzero, (counted, counted & failed, whole))
        codewords, failed_codewords, whole_frames = map(int, counts)
        levels = {name: float(own[rows][whole].sum()) for name, own in frames.levels.items()}
        return cls(codewords, failed_codewords, whole_frames, levels)

    def __add__(self, other: "Sums") -> "Sums":
        return Sums(
            self.codewords + other.codewords,
            self.failed_codewords + other.failed_codewords,
            self.whole_frames + other.whole_frames,
            {
                name: self.levels.get(name, 0.0) + other.levels.get(name, 0.0)
                for name in self.levels | other.levels
            },
        )

    @property
    def mean_levels(self) -> MeanLevels:
        return {name: total / max(self.whole_frames, 1) for name, total in self.levels.items()}


class FrameCounter:
    """Frames are on air from the first that shows a signal to the last.

    The receiver also puts out frames in the darkness around a transmission, on the chance that
    they are a fade. Those are not errors, so they count only once more signal has followed.
    """

    def __init__(self) -> None:
        self.frames = 0
        self.on_air = range(0)
        self.sums = Sums()
        self.has_signal = False
        # The frame timing jumps when samples are lost or the sender restarts, and never for a fade.
        self.timing_jumps = self.failed_at_jumps = 0
        self._unsure = Sums()
        self._last: tuple[Link, int] | None = None
        self._last_failed = 0

    def add(self, frames: FrameBatch) -> Sums:
        """Returns the sums of those that are on air, or may yet turn out to be."""
        lit, before = np.flatnonzero(frames.shows_signal).tolist(), self.frames
        self.frames += len(frames)
        self.has_signal = lit[-1:] == [len(frames) - 1]
        if not (lit or self.on_air):
            return Sums()
        first, end = 0 if self.on_air else lit[0], lit[-1] + 1 if lit else 0
        sure, unsure = Sums.of(frames, slice(first, end)), Sums.of(frames, slice(end, None))
        if lit:
            self.sums, self._unsure = self.sums + self._unsure + sure, Sums()
            self.on_air = range(self.on_air.start if self.on_air else before + first, before + end)
        self._unsure += unsure
        self._count_jumps(frames, slice(first, None))
        return sure + unsure

    def _count_jumps(self, frames: FrameBatch, rows: slice) -> None:
        link, position, verdicts = frames.link, frames.position[rows], frames.verdicts[rows]
        entry = self._last[0].slip(position[0] - self._last[1]) if self._last else 0
        jumps = np.append(entry, link.slip(np.diff(position))) > link.signal.slots_per_symbol
        failed = has_failed(verdicts).sum(axis=1) * frames.whole[rows]
        if jumps.any():
            # The gap lies in the frame before, or in this one if its preamble was not seen.
            earlier = np.append(self._last_failed, (failed * ~jumps)[:-1])
            own = failed * ~(verdicts == Verdict.PASSED).any(axis=1)
            self.timing_jumps += int(jumps.sum())
            self.failed_at_jumps += int((earlier + own)[jumps].sum())
        self._last, self._last_failed = (link, int(position[-1])), int(failed[-1] * ~jumps[-1])
