"""What a standard puts between a link's words and the pieces of a payload."""

from collections.abc import Iterable, Iterator

from .. import registry
from ..arrays import Bits
from ..link.link import Link


class Envelope:
    """By default there is none, so a piece is a word. A scheme's serves one stream at a time."""

    def __init__(self, link: Link) -> None:
        # In a piece that holds segments, and in one that holds the bits of --raw.
        self.bits = self.raw_bits = link.k
        # What a piece of segments takes on air, with its envelope.
        self.sealed_bits = link.k
        self._link = link

    def words_for(self, pieces: int) -> int:
        return -(-pieces * self.sealed_bits // self._link.k)

    @property
    def frame_seconds(self) -> float:
        """Of as many pieces as a frame has words."""
        return self._link.frame_seconds * (self.sealed_bits / self._link.k)

    def seal(self, batches: Iterable[Bits]) -> Iterator[Bits]:
        """One transmission's pieces as whole frames of words. Each is asked for when it is due."""
        return iter(batches)

    def open(self, words: Bits) -> Bits:
        """The pieces that these next words complete. They need not be intact."""
        return words


def envelope_of(link: Link) -> Envelope:
    kind: type[Envelope] = registry.part_of(link.scheme, "envelope", Envelope)
    return kind(link)
