"""A channel as a row of stages."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Longer arrays between the stages cost more in page faults than the stages do.
_PIECE = 16384


class Stage(ABC):
    """Its output does not depend on how its input is cut."""

    @abstractmethod
    def restart(self, seed: int) -> None:
        """Forget the past, and draw whatever is random from this seed."""

    @abstractmethod
    def process(self, samples: NDArray[Any]) -> NDArray[Any]: ...

    def finish(self) -> list[NDArray[Any]]:
        """The samples that it has held back."""
        return []


class Channel:
    """The front end shapes the light, the air fades it, and the detector measures it.

    There is no `detector` where the fading stage adds the noise in the same pass.
    """

    def __init__(self, front_end: Sequence[Stage], fading: Stage, detector: Stage | None) -> None:
        self._stages = [*front_end, fading, *filter(None, [detector])]

    def restart(self, seed: int) -> None:
        for stage in self._stages:
            stage.restart(seed)

    def process(self, sent: NDArray[Any]) -> NDArray[Any]:
        if len(self._stages) == 1 or len(sent) <= _PIECE:
            return self._through_stages(sent)
        starts = range(0, len(sent), _PIECE)
        return np.concatenate([self._through_stages(sent[at : at + _PIECE]) for at in starts])

    def through(self, chunks: Iterable[NDArray[Any]]) -> Iterator[NDArray[Any]]:
        """What arrives of a whole stream."""
        yield from filter(len, map(self.process, chunks))
        held: list[NDArray[Any]] = []
        for stage in self._stages:
            held = [*map(stage.process, held), *stage.finish()]
        yield from filter(len, held)

    def _through_stages(self, samples: NDArray[Any]) -> NDArray[Any]:
        for stage in self._stages:
            samples = stage.process(samples)
        return samples
