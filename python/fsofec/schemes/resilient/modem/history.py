"""The frames that the other end has heard, and those since the weather last changed."""

import math
from collections import deque

import numpy as np

from ....arrays import Reals

_LONGEST_SECONDS = 10
_LEAST_LONGEST_FRAMES, _MOST_FRAMES = 128, 2048
# The latest so many seconds are each compared with all before them. The last gives the trend.
_RECENT_SECONDS = (0.25, 1.0, 3.0)
# In standard errors: what is taken for a change of the weather, and for a trend.
_CHANGE, _TREND = 4.5, 3.0
# Fades tie neighbouring frames together, so the scatter is measured between blocks of them.
_BLOCKS = 12
_LEAST_ERROR = 1e-3
_MOST_FALL = 0.1
# A frame with less information is dark.
_DARK = 0.04
_LEAST_DARK_FRAMES = 8


class History:
    """Steady weather leaves a long record, so that one bad fade changes no setting.

    Darkness that outlasts every span is left out, since no setting helps against it.
    """

    def __init__(self, longest_span: int, frame_seconds: float) -> None:
        most = max(round(_LONGEST_SECONDS / frame_seconds), _LEAST_LONGEST_FRAMES)
        self.dark_frames = 0
        self._frames: deque[tuple[int, float]] = deque(maxlen=min(most, _MOST_FRAMES))
        self._count = 0
        self._steady = 0  # The latest so many frames have seen no change.
        self._longest_darkness = max(longest_span, _LEAST_DARK_FRAMES)
        self._recent = [max(math.ceil(own / frame_seconds), _BLOCKS) for own in _RECENT_SECONDS]

    def __len__(self) -> int:
        return len(self._frames)

    def clear(self) -> None:
        self._frames.clear()

    def skip(self, frames: int) -> None:
        """Their reports were lost."""
        self._count += frames

    def add(self, information: float) -> None:
        self._count += 1
        self.dark_frames = self.dark_frames + 1 if information < _DARK else 0
        if self.dark_frames <= self._longest_darkness:
            self._frames.append((self._count, information))
            self._steady += 1
        elif self.dark_frames == self._longest_darkness + 1:
            for _ in range(min(self._longest_darkness, len(self._frames))):
                self._frames.pop()

    def review(self, frames_ahead: float) -> tuple[Reals, Reals]:
        """Each frame's information, newest first: as it was, and as it will be if light is falling.

        Weather strikes both directions, so the report of a failure may itself be lost. A rise is
        believed only once it has come.
        """
        numbers, information = np.array(self._frames)[::-1].T
        ages, trend = numbers[0] - numbers, slice(self._recent[-1])
        self._steady = min(self._steady, len(information))
        if not self.dark_frames:
            self._steady = self._since_the_change(information[: self._steady])
        if fall := _fall(ages[trend], information[trend]):
            self._steady = min(self._steady, trend.stop)
        steady = slice(max(self._steady, _BLOCKS))
        falls = fall * (ages[steady] + frames_ahead)
        return information[steady], information[steady] - np.minimum(falls, _MOST_FALL)

    def _since_the_change(self, information: Reals) -> int:
        for recent in self._recent:
            if len(older := information[recent:]) >= recent:
                error = _scatter(information[: 4 * recent]) * math.sqrt(1 / recent + 1 / len(older))
                if abs(information[:recent].mean() - older.mean()) > _CHANGE * error + _LEAST_ERROR:
                    return recent
        return len(information)


def _fall(ages: Reals, information: Reals) -> float:
    """What is lost from each frame to the next, if that is more than chance."""
    centred = ages - ages.mean()
    spread = centred @ centred
    fall = float(centred @ information / spread)
    return fall if fall > _TREND * _scatter(information) / math.sqrt(spread) else 0.0


def _scatter(information: Reals) -> float:
    """The deviation of independent frames whose means would scatter as these do, trend aside."""
    size = max(1, len(information) // (2 * _BLOCKS))
    means = information[: len(information) // size * size].reshape(-1, size).mean(axis=1)
    return math.sqrt(size * float(np.mean(np.diff(means) ** 2)) / 2)
