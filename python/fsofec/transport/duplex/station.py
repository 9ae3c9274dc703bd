"""One end of a two-way link, from packets to segments and back. It has no clock and no thread."""

import math
from collections import OrderedDict
from typing import NamedTuple

from .receiver import Receiver
from .send_queue import SendQueue
from .sender import WORD_NUMBERS, Sender
from .wire import (
    FIXED_BYTES,
    PACKET_NUMBERS,
    Control,
    MalformedWordError,
    Report,
    Word,
    pack,
    parse,
)

# Should an earlier end be heard again, its packets must not be delivered twice.
_REMEMBERED_ENDS = 4
_LEAST_QUEUE_SECONDS = 0.15
# TCP needs over a round trip of queue to keep a link full.
_QUEUE_ROUND_TRIPS = 2


class Timing(NamedTuple):
    word: float  # Seconds from one word to the next.
    silence: float  # Without an acknowledgement for this long, the link is down.
    patience: float  # A packet is given up after this long.


class Segment(NamedTuple):
    number: int
    addressee: int  # The name of the end that the sender hears, or 0.
    sender: int
    body: bytes


class Station:
    """`name` is drawn anew for each run, which is how ends tell restarts and reflections."""

    def __init__(self, name: int, timing: Timing) -> None:
        self.name = name
        self.queue = SendQueue()
        self.sender = Sender(timing.patience)
        self.peer = 0
        self.peer_span = 0
        self.peer_report: Report | None = None  # The latest that was about this end.
        self.heard_at = self.addressed_at = self.reflected_at = self.malformed_at = -math.inf
        self.received_packets = self.received_bytes = 0
        self.peer_restarts = self.peer_retries = self.malformed_words = 0
        self._timing = timing
        self._receivers = OrderedDict({0: Receiver()})
        self._bytes_a_second = math.inf

    def is_lately(self, then: float, now: float) -> bool:
        # The other end may allow itself a longer span than this one does.
        return now - then < max(self._timing.silence, 2 * self.peer_span * self._timing.word)

    def is_up(self, now: float) -> bool:
        return self.is_lately(self.sender.acknowledged_at, now)

    @property
    def queue_seconds(self) -> float:
        return self.queue.size / self._bytes_a_second

    def next_segment(self, size: int, span: int, report: Report, now: float) -> Segment:
        room, is_up = size - FIXED_BYTES, self.is_up(now)
        self._bytes_a_second = room / self._timing.word
        if is_up:
            seconds = max(_LEAST_QUEUE_SECONDS, _QUEUE_ROUND_TRIPS * self.sender.round_trip)
            self.queue.hold_to(seconds * self._bytes_a_second, now)
        else:
            self.queue.pause()

        def take() -> bytes | None:
            return self.queue.take(now - self._timing.patience) if is_up else None

        number, retries = self.sender.words % WORD_NUMBERS, self.sender.retries
        fragments, heard = self.sender.fill(room, take, now), self._receivers[self.peer]
        places = heard.expected % PACKET_NUMBERS, self.sender.floor % PACKET_NUMBERS
        control = Control(heard.newest, heard.heard, *places, span, self.sender.retries > retries)
        word = Word(control, report, fragments)
        return Segment(number, self.peer, self.name, pack(word, size))

    def take(self, segment: Segment, now: float) -> list[bytes]:
        """The packets that a segment from the air makes due."""
        if segment.sender == self.name:
            self.reflected_at = now
            return []
        try:
            if not segment.sender:
                raise MalformedWordError("it has no sender")
            word = parse(segment.body)
        except MalformedWordError:
            self.malformed_words, self.malformed_at = self.malformed_words + 1, now
            return []
        if segment.sender != self.peer:
            self._meet(segment.sender, word.control.floor)
        self.heard_at, self.peer_span = now, word.control.span
        receiver = self._receivers[self.peer]
        receiver.note(segment.number)
        if segment.addressee != self.name:
            return []
        self.addressed_at, self.peer_report = now, word.report
        self.sender.acknowledge(word.control, now)
        self.peer_retries += word.control.is_retry
        packets = receiver.take(word)
        self.received_packets += len(packets)
        self.received_bytes += sum(map(len, packets))
        return packets

    def _meet(self, peer: int, floor: int) -> None:
        self.peer_restarts += bool(self.peer)
        self.peer, self.peer_report, self.addressed_at = peer, None, -math.inf
        self.sender.start_again()
        self._receivers.setdefault(peer, Receiver(floor))
        self._receivers.move_to_end(peer)
        if len(self._receivers) > _REMEMBERED_ENDS:
            self._receivers.popitem(last=False)
