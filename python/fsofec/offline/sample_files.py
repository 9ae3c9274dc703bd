"""How a scheme's samples lie in capture files."""

import math
from collections.abc import Callable, Iterator
from typing import Any, Protocol

from numpy.typing import NDArray

from .. import registry
from ..captures import Capture
from ..captures.recording import Recording, recordings
from ..errors import InputError
from ..link import Link
from ..progress import Warn

Chunks = Iterator[NDArray[Any]]
# The channel, as a function of the chunks that enter it and their total length.
Through = Callable[[Chunks, int], Chunks]


class LevelCheck(Protocol):
    """The SNR is set for the levels that `tx` writes, so others deserve a warning."""

    def add(self, chunk: NDArray[Any]) -> None: ...

    def warnings(self, recording: Recording) -> list[str]: ...


class _RangeCheck:
    def __init__(self, floor: float) -> None:
        self._floor = floor
        self._low, self._high = math.inf, -math.inf

    def add(self, chunk: NDArray[Any]) -> None:
        self._low = min(self._low, float(chunk.min()))
        self._high = max(self._high, float(chunk.max()))

    def warnings(self, recording: Recording) -> list[str]:
        text = (
            f"the SNR holds for a waveform from {self._floor:g} to 1, "
            f"but {recording.name} runs from {self._low:.3g} to {self._high:.3g}"
        )
        return [text] * (abs(self._low - self._floor) > 0.1 or abs(self._high - 1) > 0.1)


class SampleFiles:
    """The default is one channel of real samples."""

    def sent(
        self,
        capture: Capture,
        link: Link,
        channel: str | None,
        sample_rate: float | None,
        warn: Warn,
    ) -> list[Recording]:
        """A capture as the link's transmitter would give it."""
        return recordings(capture, channel, sample_rate, link.sample_rate, warn)

    def received(
        self,
        capture: Capture,
        link: Link,
        channel: str | None,
        sample_rate: float | None,
        warn: Warn,
    ) -> list[Recording]:
        """A capture as the link's receiver takes it."""
        return recordings(capture, channel, sample_rate, link.received_rate, warn)

    def level_check(self, link: Link) -> LevelCheck:
        return _RangeCheck(link.signal.floor)

    def time_multiplexed(self, link: Link, sent: Recording, through: Through) -> tuple[Chunks, int]:
        """What arrives of all streams, one after another in one record, and its length."""
        raise InputError(f"{link.name} has one stream, and so no time-multiplexed record")


def sample_files_of(link: Link) -> SampleFiles:
    found: SampleFiles = registry.part_of(link.scheme, "files", SampleFiles())
    return found
