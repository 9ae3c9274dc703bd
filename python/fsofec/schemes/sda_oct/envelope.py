"""The project's segments as Ethernet frames, one to a payload, which any terminal would forward."""

from collections.abc import Iterable, Iterator

import numpy as np

from ...arrays import Bits
from ...link import Link
from ...transport.envelope import Envelope
from .link import sda_link
from .packets import PAYLOAD_BYTES, WORD, packet_word, payload_word

# To everyone, from an address that is no device's, with the EtherType for local experiments.
ETHERNET_HEADER = b"\xff" * 6 + b"\x02fsofe" + b"\x88\xb5"
PACKET_BYTES = PAYLOAD_BYTES - 2 * WORD
_LEAD_BITS = 8 * (2 * WORD + len(ETHERNET_HEADER))


class EthernetEnvelope(Envelope):
    def __init__(self, link: Link) -> None:
        super().__init__(link)
        self.bits = link.k - _LEAD_BITS
        self._order = sda_link(link).points.word_order

    def seal(self, batches: Iterable[Bits]) -> Iterator[Bits]:
        """Pieces as long as a payload are one already."""
        after, done = packet_word(PACKET_BYTES, self._order) + ETHERNET_HEADER, 0
        for pieces in batches:
            if pieces.shape[-1] == self.raw_bits:
                yield pieces
                continue
            numbers = range(done, done := done + pieces.size // self.bits)
            leads = b"".join(payload_word(number, 0, self._order) + after for number in numbers)
            bits = np.unpackbits(np.frombuffer(leads, np.uint8)).reshape(*pieces.shape[:-1], -1)
            yield np.concatenate([bits, pieces], axis=-1)

    def open(self, words: Bits) -> Bits:
        return words[..., _LEAD_BITS:]


ENVELOPE = EthernetEnvelope
