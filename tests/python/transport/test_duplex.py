"""Two stations, joined by words that are late, lost or forged."""

import random
from collections import deque

import pytest
from gnuradio.fsofec.transport.duplex import wire
from gnuradio.fsofec.transport.duplex.send_queue import SendQueue
from gnuradio.fsofec.transport.duplex.sender import WINDOW_BYTES, WORD_NUMBERS
from gnuradio.fsofec.transport.duplex.station import Segment, Station, Timing
from gnuradio.fsofec.transport.duplex.wire import Control, Fragment, Report, Word

TIMING = Timing(word=0.01, silence=0.5, patience=5.0)


class Pair:
    """End 0 and end 1. A word takes three ticks."""

    def __init__(self, sizes=(1784,)):
        self.ends = [Station(11, TIMING), Station(22, TIMING)]
        self.received = [[], []]
        self.now = 0.0
        self.random = random.Random(0)
        self._sizes = sizes
        self._air = [deque([None] * 3), deque([None] * 3)]

    def send(self, packet, end=0, flow=0):
        self.ends[end].queue.put(packet, flow, self.now)

    def run(self, ticks, losses=(0, 0)):
        for _ in range(ticks):
            self.now += TIMING.word
            for end, air in enumerate(self._air):
                size = self.random.choice(self._sizes)
                segment = self.ends[end].next_segment(size, 1, Report(), self.now)
                air.append(None if self.random.random() < losses[end] else segment)
                if arrived := air.popleft():
                    self.received[1 - end] += self.ends[1 - end].take(arrived, self.now)


def numbered(count, size=1000):
    return [index.to_bytes(4, "big") * (size // 4) for index in range(count)]


def test_a_word_is_laid_out_as_the_docs_say():
    control = Control(0x01020304, 0b101, 0x0A0B, 0x0C0D, 20, True)
    report = Report(0x1122, bytes(range(6)), -3, 7, 8)
    word = Word(control, report, [Fragment(0xBEEF, 5, 2, b"abc")])
    written = (
        "01 01 01020304 0000000000000005 0a0b 0c0d 0014 01 1122 000102030405 fd 07 08"
        "beef 0005 0002 0003 616263 0000"
    )
    assert wire.pack(word, 45) == bytes.fromhex(written)
    assert wire.parse(bytes.fromhex(written)) == word


@pytest.mark.parametrize("loss", [0, 0.1, 0.4])
def test_packets_cross_in_order_and_once_while_the_word_size_changes(loss):
    pair = Pair(sizes=(524, 1064, 1784))
    sent = [[], []]
    for _ in range(150):
        for end in (0, 1):
            sent[end].append(pair.random.randbytes(pair.random.choice([0, 1, 40, 1500, 4000])))
            pair.send(sent[end][-1], end)
        pair.run(8, (loss, loss))
    pair.run(100)
    assert pair.received == sent[::-1]
    assert (pair.ends[0].sender.retries > 0) == (loss > 0)
    assert pair.ends[0].sender.bytes == sum(map(len, sent[0]))


def test_the_longest_packet_crosses_and_lost_acknowledgements_cost_no_repeats():
    pair = Pair()
    pair.send(packet := pair.random.randbytes(wire.MAX_PACKET))
    pair.run(100, (0, 0.7))
    assert pair.received[1] == [packet] and pair.ends[0].sender.retries == 0


def test_numbers_wrap():
    pair, sent = Pair(), numbered(70_000, 4)
    pair.ends[0].sender.words = WORD_NUMBERS - 300
    for first in range(0, len(sent), 100):
        for packet in sent[first : first + 100]:
            pair.send(packet)
        pair.run(1, (0.05, 0.05))
    pair.run(100)
    assert pair.received[1] == sent


@pytest.mark.parametrize("losses", [(1, 1), (1, 0), (0, 1)])
@pytest.mark.parametrize("seconds", [3, 12])
def test_darkness_loses_only_what_outlasts_the_patience(losses, seconds):
    pair, sent = Pair(), numbered(10 * seconds + 40, 100)
    for index, packet in enumerate(sent):
        pair.send(packet)
        pair.run(10, losses if 20 <= index < len(sent) - 20 else (0, 0))
    got = pair.received[1]
    assert got == sorted(set(got)) and set(got) <= set(sent)
    if seconds < TIMING.patience:
        assert got == sent
    else:
        assert got[-60:] == sent[-60:] and not set(got) & set(sent[30:80])


@pytest.mark.parametrize("end", [0, 1])
def test_a_restart_delivers_nothing_twice_and_is_over_at_once(end):
    pair, sent = Pair(), numbered(200)
    for index, packet in enumerate(sent):
        if index == 100:
            pair.ends[end] = Station(33, TIMING)
        pair.send(packet)
        pair.run(1, (0.1, 0.1) if index < 100 else (0, 0))
    pair.run(50)
    got = pair.received[1]
    assert got == sorted(set(got)) and got[-90:] == sent[-90:]
    assert pair.ends[1 - end].peer_restarts == 1


def test_a_reflection_is_known_and_a_stranger_brings_nothing_twice():
    pair, sent = Pair(), numbered(100)
    stranger, (near, far) = Station(44, TIMING), pair.ends
    for index, packet in enumerate(sent):
        pair.send(packet)
        pair.run(2, (0.2, 0.2))
        if index % 10 == 0:
            far.take(stranger.next_segment(524, 1, Report(), pair.now), pair.now)
    pair.run(50)
    assert pair.received[1] == sent
    assert near.take(near.next_segment(1784, 1, Report(), 9.0), 9.0) == []
    assert near.reflected_at == 9.0 and near.peer == far.name


def forged_body(chance, honest):
    """Noise, an honest body with a few bytes changed, or a well-formed one of wild numbers."""
    kind = chance.randrange(3)
    if kind == 0:
        return b"\1" + chance.randbytes(chance.choice([0, 5, 40, 1783]))
    if kind == 1:
        body = bytearray(honest)
        for _ in range(chance.randint(1, 4)):
            body[chance.randrange(60)] = chance.randrange(256)
        return bytes(body)
    control = wire.parse(honest).control._replace(newest=chance.getrandbits(32), span=65535)
    numbers = ((control.floor + chance.randrange(5000)) % 65536 for _ in range(100))
    fragments = [Fragment(number, 65535, chance.randrange(65535), b"x") for number in numbers]
    return wire.pack(Word(control, Report(), fragments), 1784)


def test_forged_words_leave_memory_bounded_and_the_link_recovers():
    pair = Pair()
    (near, far), chance, most = pair.ends, pair.random, 0
    for _ in range(3000):
        pair.send(chance.randbytes(700))
        pair.run(1)
        body = forged_body(chance, near.next_segment(1784, 1, Report(), pair.now).body)
        sender = chance.choices([near.name, 0, chance.getrandbits(32)], [50, 1, 1])[0]
        far.take(Segment(chance.getrandbits(28), far.name, sender, body), pair.now)
        most = max(most, *(receiver.held_bytes for receiver in far._receivers.values()))
    assert WINDOW_BYTES / 2 < most <= WINDOW_BYTES and len(far._receivers) <= 4
    assert far.malformed_words > 1000
    for packet in (sent := numbered(1500)):
        pair.send(packet)
        pair.run(1)
    pair.run(50)
    assert pair.received[1][-300:] == sent[-300:]


def test_a_flood_waits_no_longer_than_the_target_and_a_ping_passes_it():
    pair = Pair()
    for _ in range(300):
        for packet in numbered(10):
            pair.send(packet, flow=1)
        pair.run(1)
    assert 0.1 < pair.ends[0].queue_seconds <= 0.15
    pair.send(b"ping", flow=2)
    pair.run(4)
    assert b"ping" in pair.received[1]


def test_busy_flows_share_bytes_evenly_and_the_queue_has_a_ceiling():
    queue = SendQueue()
    for _ in range(2000):
        queue.put(bytes(1400), 1, 0)
        for _ in range(7):
            queue.put(bytes(200), 2, 0)
    assert queue.size <= 2**18 and queue.dropped > 10_000
    sizes = [len(queue.take(0)) for _ in range(400)]
    assert sizes.count(200) / sizes.count(1400) == pytest.approx(1408 / 208, rel=0.1)
