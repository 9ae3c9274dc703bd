"""Packets in the payloads of DATA frames.

A payload starts with a word of 0xAB, its number, and the bytes that are still owed of a packet
begun earlier. Each packet starts with a word of 0xCDEF and its length, at a multiple of four bytes.
"""

from collections.abc import Iterable, Iterator
from typing import Literal

from .schema import PAYLOAD_BITS

WordOrder = Literal["big", "little"]

PAYLOAD_BYTES = PAYLOAD_BITS // 8
WORD = 4
MAX_PACKET = 2**14 - 1
_PAYLOAD_MARK, _PACKET_MARK = 0xAB, 0xCDEF
_NUMBERS = 2**10


def payload_word(number: int, owed: int, order: WordOrder) -> bytes:
    return (_PAYLOAD_MARK << 24 | number % _NUMBERS << 14 | owed).to_bytes(WORD, order)


def packet_word(length: int, order: WordOrder) -> bytes:
    return (_PACKET_MARK << 16 | length).to_bytes(WORD, order)


def pack(packets: Iterable[bytes], order: WordOrder) -> Iterator[bytes]:
    number, payload = 0, payload_word(0, 0, order)
    for packet in packets:
        payload += bytes(-len(payload) % WORD)
        # A packet's word is never the last of a payload.
        if len(payload) + WORD >= PAYLOAD_BYTES:
            yield payload.ljust(PAYLOAD_BYTES, b"\0")
            payload = payload_word(number := number + 1, 0, order)
        payload += packet_word(len(packet), order) + packet
        while len(payload) > PAYLOAD_BYTES:
            yield payload[:PAYLOAD_BYTES]
            owed = payload[PAYLOAD_BYTES:]
            payload = payload_word(number := number + 1, len(owed), order) + owed
    yield payload.ljust(PAYLOAD_BYTES, b"\0")


class Unpacker:
    """Takes intact payloads, and ignores those of other types of frame.

    `skipped` counts the payloads that their numbers show to be missing.
    """

    def __init__(self, order: WordOrder) -> None:
        self.order = order
        self.skipped = 0
        self.restart()

    def restart(self) -> None:
        """The next payload need not follow the last."""
        self._number: int | None = None
        self._begun = b""
        self._owed = 0

    def add(self, payload: bytes) -> list[bytes]:
        """Returns the packets that it completes."""
        orders: list[WordOrder] = [self.order, "big" if self.order == "little" else "little"]
        for order in orders:
            word = int.from_bytes(payload[:WORD], order)
            number, owed = word >> 14 & _NUMBERS - 1, word & MAX_PACKET
            if (
                word >> 24 == _PAYLOAD_MARK
                and (spans := self._spans(payload, owed, order)) is not None
            ):
                self.order = order
                return self._take(payload, number, owed, spans)
        return []

    def _spans(self, payload: bytes, owed: int, order: WordOrder) -> list[tuple[int, int]] | None:
        """Where each new packet starts, and its length. None if this is no payload of packets."""
        # With nothing else to go by, the first word alone may be another frame's random bits.
        if owed + 2 * WORD > len(payload):
            return [] if owed == self._owed else None
        spans: list[tuple[int, int]] = []
        end = WORD + owed
        while True:
            start = end + -end % WORD + WORD
            word = int.from_bytes(payload[start - WORD : start], order)
            if word >> 14 != _PACKET_MARK << 2:
                # A sender may also start a packet right after the last.
                start = end + WORD
                word = int.from_bytes(payload[end:start], order)
            if word >> 14 != _PACKET_MARK << 2 or start > len(payload):
                is_sure = bool(spans) or 0 < owed == self._owed or not any(payload[end:])
                return spans if is_sure else None
            spans.append((start, word & MAX_PACKET))
            end = start + (word & MAX_PACKET)

    def _take(
        self, payload: bytes, number: int, owed: int, spans: list[tuple[int, int]]
    ) -> list[bytes]:
        gap = 0 if self._number is None else (number - self._number - 1) % _NUMBERS
        # A sender that starts again counts from 0.
        self.skipped += gap * (number > 0 or owed > 0)
        self._number = number
        pieces = [(b"", start, length) for start, length in spans]
        if 0 < owed == self._owed and not gap:
            pieces.insert(0, (self._begun, WORD, owed))
        self._begun, self._owed = b"", 0
        packets = []
        for begun, start, length in pieces:
            piece = payload[start : start + length]
            if len(piece) < length:
                self._begun, self._owed = begun + piece, length - len(piece)
            elif length:
                packets.append(begun + piece)
        return packets
