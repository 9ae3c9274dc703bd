"""`rx`, `live rx`, the Receiver's PDUs and the Payload Sink agree on the same samples."""

import os
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio.fsofec import PayloadSink, Receiver, load_link
from gnuradio.fsofec.live.inbox import Inbox
from gnuradio.fsofec.live.outputs import Output
from gnuradio.fsofec.live.receiver import LiveReceiver
from gnuradio.fsofec.transport.datagrams import DatagramSender
from gnuradio.fsofec.transport.messages import FileMessage
from gnuradio.fsofec.transport.payloads import Payloads
from hypothesis import given
from hypothesis import strategies as st
from lab import Bench

KEYS = ["waveform.sample_rate=20e6"]
LINK = load_link(overrides=KEYS)
SMALL, LARGE, TEXT = (np.random.default_rng(size).bytes(size) for size in (2000, 5000, 3000))


def file(payload, link=LINK):
    return list(np.concatenate(list(FileMessage(link, payload).batches())))


def stream(*datagrams, end=False, frames=4, link=LINK):
    sender = DatagramSender.for_link(link, 1000)
    for datagram in datagrams:
        sender.put(datagram)
    if end:
        sender.end()
    return [sender.next_frame() for _ in range(frames)]


# The frames that are sent, the payload, and whether it is complete.
CASES = {
    "a datagram, then a file": (stream(b"hello") + file(LARGE), LARGE, True),
    "more datagrams than file": (stream(TEXT) + file(SMALL), SMALL, True),
    "a file, then a datagram": (file(SMALL) + stream(TEXT), SMALL, True),
    "two files": (file(SMALL) + file(LARGE), SMALL, True),
    "a whole stream, then a file": (stream(TEXT, end=True) + stream() + file(LARGE), TEXT, True),
    "a little of a file, then a stream": (file(LARGE)[:1] + stream(TEXT), TEXT, False),
    "a datagram, then most of a file": (
        stream(b"hello") + file(LARGE)[:3],
        LARGE[:3270].ljust(5000, b"\0"),
        False,
    ),
    "an empty stream": (stream(end=True), b"", True),
    "only idle frames": (stream(), None, False),
}


def captured(frames, link=LINK, **flaws):
    slots = np.concatenate(list(link.waveform([[np.array(frames)]], link.signal.slots_per_symbol)))
    bench = Bench(**{"rate": link.sample_rate, "slot_rate": link.slot_rate, "dark": 30_000} | flaws)
    return bench.capture(slots)


def live(samples, path, link=LINK):
    """The totals and the warnings. All samples have arrived before it starts."""
    inbox, warnings = Inbox(1e9), []
    for chunk in np.array_split(samples, 37):
        inbox.put(chunk)
    inbox.close()
    receiver = LiveReceiver(link, inbox, inbox.chunks(), warnings.append)
    with Output(path, None) as output:
        receiver.run(output)
    return receiver.results(), warnings


def replayed(fsofec, tmp_path, samples, complete, name="terrestrial-polar", keys=KEYS):
    np.save(tmp_path / "in.npy", samples)
    overrides = [word for key in keys for word in ("--set", key)]
    words = ("in.npy", "-o", "rx", "--link", name, *overrides, "--json")
    return fsofec("rx", *words, status=0 if complete else 1)


def assert_same(totals, result):
    for key in ("complete", "bytes", "codewords", "failed_codewords"):
        assert totals[key] == result[key], key
    assert list(map(list, totals["missing"])) == result["missing"]
    for key in ("snr_db", "scintillation_index", "clock_offset_ppm"):
        assert totals[key] == pytest.approx(result[key], abs=1e-6), key


@pytest.mark.parametrize("case", CASES)
def test_every_receiver_writes_the_same_payload(fsofec, tmp_path, case):
    frames, payload, complete = CASES[case]
    samples = captured(frames)
    done = replayed(fsofec, tmp_path, samples, complete)
    totals, warnings = live(samples, tmp_path / "live")
    graph, sink = gr.top_block(), PayloadSink(LINK, tmp_path / "sink")
    graph.connect(blocks.vector_source_f(samples), Receiver(LINK), sink)
    graph.run()

    assert_same(totals, done.json)
    assert (sink.complete, totals["codewords"]) == (complete, 10 * len(frames))
    for path in (tmp_path / name for name in ("rx", "live", "sink")):
        assert (path.read_bytes() if path.exists() else None) == payload, path.name
    has_two = case not in ("an empty stream", "only idle frames")
    assert ("also held" in done.stderr, "also held" in str(warnings)) == (has_two, has_two)


@pytest.mark.parametrize(
    ("name", "keys", "snr_db"),
    [
        ("terrestrial-polar", KEYS, 8),
        ("resilient", ["interleaver.span=0.006"], 7),
        ("oicets-2", ["frame.codewords=100"], 9),
    ],
)
def test_fades_are_counted_and_measured_alike(fsofec, tmp_path, name, keys, snr_db):
    link = load_link(name, keys)
    frames = file(np.random.default_rng(0).bytes(20_000), link)
    samples = captured(frames, link, snr_db=snr_db, fading=True, ppm=40, loops=0.97)
    result = replayed(fsofec, tmp_path, samples, False, name, keys).json
    assert_same(live(samples, tmp_path / "live", link)[0], result)
    assert 0 < result["failed_codewords"] < result["codewords"]
    assert (tmp_path / "live").read_bytes() == (tmp_path / "rx").read_bytes()


def test_the_pdu_status_has_the_counts_of_the_other_receivers(tmp_path):
    keys = ["waveform.symbol_rate=1e5", "waveform.sample_rate=2e5"]
    link = load_link(overrides=keys)  # A frame outlasts the quarter second between two statuses.
    frames = stream(*[TEXT[:100]] * 60, end=True, frames=8)
    samples = captured(frames, link, blocked=(2 * 25856, 4 * 25856))
    totals, _ = live(samples, tmp_path / "live", link)
    assert (totals["datagrams"], totals["lost_datagrams"], totals["failed_codewords"]) == (
        40,
        20,
        20,
    )

    graph, receiver, status = gr.top_block(), Receiver(link, pdus=True), blocks.message_debug()
    graph.connect(blocks.vector_source_f(samples), receiver)
    graph.msg_connect(receiver, "status", status, "store")
    graph.start()
    last = {}
    while last.get("codewords") != totals["codewords"]:
        time.sleep(0.01)
        if count := status.num_messages():
            last = pmt.to_python(status.get_message(count - 1))
    graph.stop()
    graph.wait()
    for key in ("failed_codewords", "datagrams", "lost_datagrams", "timing_jumps"):
        assert last[key] == totals[key], key


def test_a_pipe_that_has_had_datagrams_before_a_file_is_not_called_complete(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    inbox, warnings = Inbox(1e9), []

    def read():
        with pipe.open("rb") as reader:
            first = reader.read(5)
            inbox.put(captured(file(SMALL)))
            inbox.close()
            return first + reader.read()

    inbox.put(captured(stream(b"hello", frames=20)))
    receiver = LiveReceiver(LINK, inbox, inbox.chunks(), warnings.append)
    with ThreadPoolExecutor() as pool:
        written = pool.submit(read)
        with Output(pipe, None) as output:
            receiver.run(output)
        assert written.result() == b"hello" + SMALL
    assert not receiver.results()["complete"]
    assert warnings == ["the output has 5 bytes of datagrams before the file"]


@given(st.sampled_from(list(CASES)), st.lists(st.integers(0, 130), max_size=6), st.booleans())
def test_the_payload_does_not_depend_on_how_the_words_are_cut(case, cuts, asks):
    frames, payload, _ = CASES[case]
    payloads = Payloads()
    for words in np.split(np.concatenate(frames), sorted(cuts)):
        payloads.add_words(words)
        if asks:
            payloads.chosen()
    chosen = payloads.chosen()
    assert (chosen and chosen.data.tobytes()) == payload
