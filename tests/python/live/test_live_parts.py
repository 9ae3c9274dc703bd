"""The parts of a live link, without a clock."""

import struct

import numpy as np
import pmt
import pytest
import zmq
from gnuradio import blocks, gr
from gnuradio.fsofec import InputError, load_link
from gnuradio.fsofec.live.device_streams import InboxSink
from gnuradio.fsofec.live.governor import Governor
from gnuradio.fsofec.live.inbox import Inbox
from gnuradio.fsofec.live.receiver import LiveReceiver
from gnuradio.fsofec.live.zeromq import ZmqOutlet, feed_from_zmq, joined, open_socket, parse_message
from gnuradio.fsofec.receive.reception import Reception
from gnuradio.fsofec.receive.replay import Replay
from gnuradio.fsofec.transport.datagrams import DatagramReceiver, DatagramSender
from gnuradio.fsofec.transport.segments import SegmentReader
from hypothesis import given
from hypothesis import strategies as st
from lab import Bench
from processes import free_port

LINK = load_link()
FRAME = 25856


@given(
    st.lists(st.binary(max_size=400), max_size=8),
    st.sampled_from([45, 131, 1000, 5000]),
    st.integers(1, 7),
    st.sets(st.integers(0, 60), max_size=3),
)
def test_each_datagram_arrives_whole_or_is_counted_as_lost(datagrams, k, depth, damaged):
    sender, receiver = DatagramSender(k, depth, 1000), DatagramReceiver()
    for datagram in datagrams:
        sender.put(datagram)
    sender.end()
    frames = []
    while not sender.ended:
        frames.append(sender.next_frame())
    words = np.concatenate(frames + [sender.next_frame() for _ in range(120 // depth)])
    words[list(damaged), 7] ^= 1
    reader = SegmentReader(sender.layout)
    received = [
        datagram
        for part in np.array_split(words, 5)
        for datagram in receiver.add(reader.read(part))
    ]
    remaining = iter(datagrams)
    assert all(datagram in remaining for datagram in received)
    assert len(received) + receiver.lost == len(datagrams)
    assert receiver.is_complete() == (received == datagrams)
    assert damaged or receiver.is_complete()


def test_a_full_sender_drops_and_counts():
    sender = DatagramSender(1000, 10, capacity=3)
    for _ in range(5):
        sender.put(b"x")
    assert (sender.datagrams, sender.dropped) == (3, 2)


def monitored(capture):
    reception, found = Reception(LINK, endless=True), []
    for frames in Replay(LINK, [capture], 50e6):
        reception.take(frames)
        found += frames.position[frames.found].tolist()
    return reception, np.array(found)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("event", ["restart", "blocked"])
def test_lock_returns_within_two_preambles(slots_of, event, seed):
    rng = np.random.default_rng(seed)
    slots = slots_of(LINK, rng.bytes(6500))
    start = int(rng.integers(2 * FRAME, 3 * FRAME))
    if event == "restart":
        # The sender comes back with another frame timing, clock phase, rate and level.
        first = Bench(snr_db=12, ppm=100, seed=seed).capture(slots[:start])
        capture = np.concatenate(
            [first, Bench(snr_db=12, ppm=-100, gain=0.5, seed=seed + 9).capture(slots)]
        )
        preamble = start
    else:
        capture = Bench(
            snr_db=12, ppm=150, blocked=(start, start + 20 * FRAME), loops=5, seed=seed
        ).capture(slots)
        preamble = 23 * FRAME
    totals, found = monitored(capture)
    assert found[found > start + FRAME * (event == "blocked")][0] < preamble + FRAME + 256 + 20
    assert (totals.timing_jumps > 0) == (event == "restart")


def test_lost_samples_are_told_from_fades(slots_of):
    bench = Bench(blocked=(FRAME, 3 * FRAME), dropped=(6 * FRAME + 2000, 6 * FRAME + 2301), loops=2)
    totals, _ = monitored(bench.capture(slots_of(LINK, bytes(6000))))
    assert (totals.failed_codewords, totals.failed_at_jumps, totals.timing_jumps) == (30, 10, 1)


def test_empty_messages_do_not_queue_up_for_the_flowgraph():
    inbox = Inbox(1e6)
    for size in (0, 5, 0, 0, 7):
        inbox.put(np.zeros(size, np.float32), lost=1)
    inbox.close()
    assert [len(chunk) for chunk in inbox.chunks()] == [5, 7] and inbox.lost_samples == 5


def test_effort_falls_to_its_least_before_a_sample_is_dropped():
    inbox, said = Inbox(1e6), []
    receiver = LiveReceiver(
        LINK, inbox, inbox.chunks(), lambda text: said.append((text, inbox.overrun_samples))
    )
    while not inbox.overrun_samples:  # Nothing takes them out.
        inbox.put(np.zeros(1000, np.float32))
    assert [(text.partition(" to ")[2], dropped) for text, dropped in said] == [
        ("8 of 32", 0),
        ("2 of 32", 0),
        ("1 of 32", 0),
    ]
    status = receiver.status()
    assert (status["effort"], status["overrun_samples"], status["lost_samples"]) == (1, 1000, 0)


def test_effort_returns_step_by_step_once_it_is_calm():
    now, efforts = [0.0], []
    governor = Governor(50, efforts.append, lambda text: None, lambda: now[0])
    for now[0], fill in enumerate([0.25, 0.05, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]):
        governor.observe(fill)
    assert efforts == [3, 12, 50]


def test_samples_lost_over_zeromq_are_counted():
    inbox, port, samples = Inbox(1e6), str(free_port()), np.arange(100, dtype=np.float32)
    with open_socket(zmq.PUB, port) as socket, feed_from_zmq(port, inbox):
        outlet = ZmqOutlet(socket, numbered=True)
        chunks = inbox.chunks()
        while not len(next(chunks)):
            outlet.write(samples)
        outlet.write(samples + 1, skipped=777)
        ZmqOutlet(socket, numbered=True).write(samples + 2)  # A restart is no loss.
        while not np.array_equal(next(chunks), samples + 2):
            pass
    assert inbox.lost_samples == 777


def test_a_stock_sinks_tags_are_skipped_and_other_data_is_refused():
    tag = struct.pack("<Q", 5) + b"".join(
        pmt.serialize_str(item) for item in (pmt.intern("rx_time"), pmt.to_pmt((1, 0.5)), pmt.PMT_F)
    )
    position, samples = parse_message(
        memoryview(struct.pack("<HBQQ", 0x5FF0, 1, 42, 1) + tag + struct.pack("<ff", 1, 2))
    )
    assert (position, samples.tolist()) == (42, [1, 2])
    for message in (b"hello", struct.pack("<HBQQ", 0x5FF0, 1, 42, 3) + bytes(9)):
        with pytest.raises(InputError):
            parse_message(memoryview(message))


@pytest.mark.parametrize("key", [None, b"", b"rx", b"ch 1", "\u00e9t\u00e9s".encode(), b"\1"])
@pytest.mark.parametrize("numbered", [False, True])
@pytest.mark.parametrize("cuts", [(), (1,), (3, 50), (99,)])
def test_the_parts_of_a_message_are_joined_without_its_key(key, numbered, cuts):
    samples = np.resize(np.float32([0, 1, 0.25]), 100)
    parts = [part.tobytes() for part in np.split(samples, cuts)]
    parts[0] = struct.pack("<HBQQ", 0x5FF0, 1, 42, 0) * numbered + parts[0]
    parts = parts if key is None else [key, *parts]
    position, received = parse_message(joined([memoryview(part) for part in parts]))
    assert position == (42 if numbered else None) and np.array_equal(received, samples)


def test_an_overflow_is_measured_from_uhds_time_stamps():
    stamps = ((0, (7, 0.9995)), (3000, (8, 0.0075)))
    tags = [
        gr.tag_utils.python_to_tag(
            (
                at,
                pmt.intern("rx_time"),
                pmt.make_tuple(pmt.from_uint64(whole), pmt.from_double(part)),
                pmt.PMT_NIL,
            )
        )
        for at, (whole, part) in stamps
    ]
    inbox = Inbox(1e6)
    graph, sink = gr.top_block(), InboxSink(inbox, 1e6)
    graph.connect(blocks.vector_source_f([0] * 4000, False, 1, tags), sink)
    graph.run()
    assert (inbox.samples, inbox.lost_samples) == (4000, 5000)
