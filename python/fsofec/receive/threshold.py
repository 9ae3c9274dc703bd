"""outer.power_threshold: erasing the codewords that met little light."""

import numpy as np

from ..arrays import Bits, Samples
from .frames import FrameBatch, has_failed

# The threshold is relative to the mean over about this time.
_MEAN_SECONDS = 2.0


class PowerThreshold:
    """`erased` counts the words that had decoded."""

    def __init__(self) -> None:
        self.erased = 0
        self.restart()

    def restart(self) -> None:
        """The next recording may have another gain."""
        self._mean = self._seconds = 0.0

    def words(self, frames: FrameBatch) -> Bits:
        if not (threshold := frames.link.profile.outer.power_threshold):
            return frames.words
        strong = self._relative_power(frames) >= threshold
        self.erased += int((~strong & ~has_failed(frames.verdicts)).sum())
        # A word of zeros fails its segment's check, which makes that an erasure.
        return np.asarray(frames.words * strong[:, :, None])

    def _relative_power(self, frames: FrameBatch) -> Samples:
        powers, step = frames.link.word_intensities(frames.intensity), frames.link.frame_seconds
        for row in powers:
            self._seconds = min(self._seconds + step, max(step, _MEAN_SECONDS))
            self._mean += (row.mean() - self._mean) * step / self._seconds
            row /= self._mean or 1
        return powers
