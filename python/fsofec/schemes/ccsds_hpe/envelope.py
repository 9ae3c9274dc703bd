"""Transfer frames, each behind a marker, cut into the code's words with no regard to their ends."""

from collections.abc import Iterable, Iterator

import numpy as np

from ...arrays import Bits, Integers
from ...link import Link
from ...transport.envelope import Envelope
from .link import hpe_link

MARKER = bytes.fromhex("1ACFFC1D")
MARKER_BITS = 8 * len(MARKER)


def marker_places(bits: Bits) -> Integers:
    """Where the marker starts, at any bit."""
    places = []
    for shift in range(8):
        data = np.packbits(bits[shift:]).tobytes()[: max(len(bits) - shift, 0) // 8]
        at = -1
        while (at := data.find(MARKER, at + 1)) >= 0:
            places.append(8 * at + shift)
    return np.sort(np.array(places, np.int64))


class TransferFrameEnvelope(Envelope):
    """A piece is a transfer frame."""

    def __init__(self, link: Link) -> None:
        super().__init__(link)
        self.bits = self.raw_bits = 8 * hpe_link(link).frame_bytes
        self.sealed_bits = MARKER_BITS + self.bits
        self._unread: Bits = np.empty(0, np.uint8)

    def seal(self, batches: Iterable[Bits]) -> Iterator[Bits]:
        k, marker = self._link.k, np.unpackbits(np.frombuffer(MARKER, np.uint8))
        rest: Bits = np.empty(0, np.uint8)
        for batch in batches:
            frames = batch.reshape(-1, self.bits)
            marked = np.hstack([np.tile(marker, (len(frames), 1)), frames])
            bits = np.concatenate([rest, marked.ravel()])
            words, rest = np.split(bits, [len(bits) // k * k])
            if len(words):
                yield words.reshape(-1, 1, k)
        if len(rest):
            yield np.pad(rest, (0, k - len(rest))).reshape(1, 1, k)

    def open(self, words: Bits) -> Bits:
        """Whatever follows a marker. Segments are scrambled, so they seldom hold one by chance."""
        bits = np.concatenate([self._unread, words.ravel()])
        decided = max(0, len(bits) - self.sealed_bits + 1)
        self._unread = bits[decided:]
        starts = marker_places(bits[: decided and decided + MARKER_BITS - 1])
        frames = [bits[start + MARKER_BITS : start + self.sealed_bits] for start in starts]
        return np.array(frames, np.uint8).reshape(-1, self.bits)


ENVELOPE = TransferFrameEnvelope
