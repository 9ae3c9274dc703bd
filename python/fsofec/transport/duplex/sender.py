"""Filling words with packets, and filling later ones with what was lost."""

import heapq
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from ..segments import NUMBER_BITS
from .wire import (
    ACKNOWLEDGED_WORDS,
    FRAGMENT_BYTES,
    MAX_FRAGMENTS,
    MAX_PACKET,
    PACKET_NUMBERS,
    Control,
    Fragment,
    ahead,
)

WORD_NUMBERS = 2**NUMBER_BITS
# What may be under way, and so what a receiver may have to hold.
WINDOW_PACKETS = 4096
WINDOW_BYTES = 2**22
_ROUND_TRIP_GAIN = 0.05


class _Piece(NamedTuple):
    packet: int
    offset: int
    size: int
    is_repeat: bool


class _SentWord(NamedTuple):
    number: int
    time: float
    pieces: list[_Piece]


class Sender:
    """Words arrive in order or not at all, and never stop. So a word is lost as soon as a later
    one is acknowledged without it, and no timer has to guess."""

    def __init__(self, patience: float) -> None:
        self.floor = 0
        self.words = 0
        self.round_trip = 0.0
        self.acknowledged_at = float("-inf")
        self.packets = self.bytes = self.retries = self.abandoned = 0
        self._patience = patience
        self._held: dict[int, tuple[float, bytes]] = {}
        self._held_bytes = 0
        self._unsent: list[_Piece] = []  # A heap, so the oldest packet goes first.
        self._unanswered: deque[_SentWord] = deque()

    def fill(self, room: int, take: Callable[[], bytes | None], now: float) -> list[Fragment]:
        """The next word's fragments, in `room` bytes. `take` gives a new packet, if any."""
        self._expire(now - self._patience)
        fragments: list[Fragment] = []
        pieces: list[_Piece] = []
        while room > FRAGMENT_BYTES and len(pieces) < MAX_FRAGMENTS:
            if not self._unsent and not self._admit(take, now):
                break
            piece = heapq.heappop(self._unsent)
            if piece.packet < self.floor:
                continue
            size, packet = min(piece.size, room - FRAGMENT_BYTES), self._held[piece.packet][1]
            if size < piece.size:
                rest = piece._replace(offset=piece.offset + size, size=piece.size - size)
                heapq.heappush(self._unsent, rest)
            data = packet[piece.offset : piece.offset + size]
            fragments.append(
                Fragment(piece.packet % PACKET_NUMBERS, len(packet), piece.offset, data)
            )
            pieces.append(piece._replace(size=size))
            room -= FRAGMENT_BYTES + size
        self.retries += any(piece.is_repeat for piece in pieces)
        self._unanswered.append(_SentWord(self.words, now, pieces))
        self.words += 1
        return fragments

    def acknowledge(self, control: Control, now: float) -> None:
        self._confirm(self.floor + ahead(control.expected, self.floor, PACKET_NUMBERS))
        newest = self.words + ahead(control.newest, self.words, WORD_NUMBERS)
        while self._unanswered and self._unanswered[0].number <= newest < self.words:
            word = self._unanswered.popleft()
            age = newest - word.number
            if age == 0:
                self.acknowledged_at = now
                gain = _ROUND_TRIP_GAIN if self.round_trip else 1
                self.round_trip += gain * (now - word.time - self.round_trip)
            elif age >= ACKNOWLEDGED_WORDS or not control.heard >> age & 1:
                for piece in word.pieces:
                    heapq.heappush(self._unsent, piece._replace(is_repeat=True))

    def start_again(self) -> None:
        """For a new other end. Its predecessor may have delivered what is under way."""
        self._expire(float("inf"))
        self.acknowledged_at = float("-inf")

    def _admit(self, take: Callable[[], bytes | None], now: float) -> bool:
        is_full = len(self._held) == WINDOW_PACKETS or self._held_bytes > WINDOW_BYTES - MAX_PACKET
        if is_full or (packet := take()) is None:
            return False
        number = self.floor + len(self._held)
        self._held[number] = now, packet
        self._held_bytes += len(packet)
        self._unsent.append(_Piece(number, 0, len(packet), False))
        return True

    def _confirm(self, expected: int) -> None:
        while self._held and self.floor < expected:
            self.packets += 1
            self.bytes += self._release()
        # Only a forged word leads the other end past all that was sent. Follow it there.
        self.floor = max(self.floor, expected)

    def _expire(self, before: float) -> None:
        while self._held and self._held[self.floor][0] < before:
            self.abandoned += 1
            self._release()
        while self._unanswered and self._unanswered[0].time < before:
            self._unanswered.popleft()

    def _release(self) -> int:
        size = len(self._held.pop(self.floor)[1])
        self._held_bytes -= size
        self.floor += 1
        return size
