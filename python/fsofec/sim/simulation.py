"""What a scheme gives the simulator."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

from numpy.typing import NDArray

from ..arrays import Integers, Reals
from ..link import Link
from ..schemes import entry
from .air import Air
from .sampled_channel import pulse_channel

if TYPE_CHECKING:
    from .limits import Limits


class SampleChannel(Protocol):
    def restart(self, seed: int) -> None: ...

    def process(self, sent: NDArray[Any]) -> tuple[NDArray[Any], Any]:
        """The received samples come first."""


def through(channel: SampleChannel, chunks: Iterable[NDArray[Any]]) -> Iterator[NDArray[Any]]:
    """What arrives of a whole stream. A channel that holds samples back has a `finish`."""
    for chunk in chunks:
        if len(received := channel.process(chunk)[0]):
            yield received
    if hasattr(channel, "finish") and len(rest := channel.finish()):
        yield rest


class Trial(ABC):
    """It keeps its decoder and channel between runs, so it belongs to one thread."""

    # How many coded bits make a run's set-up cost negligible.
    coded_bits: int

    @abstractmethod
    def __init__(self, link: Link, air: Air, snr_db: float, clock_offset_ppm: float) -> None: ...

    @classmethod
    def codewords(cls, link: Link) -> int:
        return max(1, cls.coded_bits // (link.n * link.depth)) * link.depth

    @abstractmethod
    def run(self, seed: int, codewords: int) -> Integers:
        """The bit errors in each word."""


class Simulation:
    """The defaults are those of pulses through fading and noise."""

    levels: ClassVar[Mapping[str, type[Trial]]]

    def channel(self, link: Link, air: Air, sample_rate: float, snr_db: float) -> SampleChannel:
        """All that lies between the two ends' samples."""
        return pulse_channel(link, air, sample_rate, snr_db)

    def limits(self, link: Link, air: Air, snrs: Reals) -> "Limits":
        from .limits import limits  # SciPy is slow to import.

        return limits(link, air, snrs)


def simulation_of(link: Link) -> Simulation:
    found: Simulation = entry(link.scheme, "sim")
    return found
