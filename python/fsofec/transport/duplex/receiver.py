"""Joining fragments into packets, which come out in order and once."""

from dataclasses import dataclass

from .sender import WINDOW_BYTES, WINDOW_PACKETS, WORD_NUMBERS
from .wire import ACKNOWLEDGED_WORDS, PACKET_NUMBERS, Fragment, Word, ahead


@dataclass
class _Packet:
    data: bytearray
    filled: int = 0  # A bit for each byte, since a repeat may be cut elsewhere.

    @property
    def is_whole(self) -> bool:
        return self.filled.bit_count() == len(self.data)


class Receiver:
    """What has come from one run of one other modem."""

    def __init__(self, floor: int = 0) -> None:
        self.newest = 0
        self.heard = 0
        self.expected = floor
        self.held_bytes = 0
        self._packets: dict[int, _Packet] = {}

    def note(self, number: int) -> None:
        """The word of this number has come."""
        step = (number - self.newest) % WORD_NUMBERS
        earlier = self.heard << step if step < ACKNOWLEDGED_WORDS else 0
        self.newest, self.heard = number, (earlier | 1) % 2**ACKNOWLEDGED_WORDS

    def take(self, word: Word) -> list[bytes]:
        """The packets that are now due. Those that the sender has given up are passed over."""
        floor = self.expected + ahead(word.control.floor, self.expected, PACKET_NUMBERS)
        due = []
        if floor > self.expected:
            passed = [self._release(number) for number in sorted(self._packets) if number < floor]
            due = [bytes(packet.data) for packet in passed if packet.is_whole]
            self.expected = floor
        for fragment in word.fragments:
            self._add(fragment)
        while self.expected in self._packets and self._packets[self.expected].is_whole:
            due.append(bytes(self._release(self.expected).data))
            self.expected += 1
        return due

    def _add(self, fragment: Fragment) -> None:
        place = ahead(fragment.packet, self.expected, PACKET_NUMBERS)
        if not 0 <= place < WINDOW_PACKETS:
            return
        number, size = self.expected + place, len(fragment.data)
        # No modem contradicts itself or overfills the window. What one forged word left must not
        # hold up the true ones, so the newer fragment wins.
        if number in self._packets and len(self._packets[number].data) != fragment.length:
            self._release(number)
        if number not in self._packets:
            while self.held_bytes + fragment.length > WINDOW_BYTES:
                self._release(max(self._packets))
            self._packets[number] = _Packet(bytearray(fragment.length))
            self.held_bytes += fragment.length
        packet = self._packets[number]
        packet.data[fragment.offset : fragment.offset + size] = fragment.data
        packet.filled |= (2**size - 1) << fragment.offset

    def _release(self, number: int) -> _Packet:
        packet = self._packets.pop(number)
        self.held_bytes -= len(packet.data)
        return packet
