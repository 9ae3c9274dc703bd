"""The erasure code across codewords."""

import hashlib

import numpy as np
import pytest
from gnuradio.fsofec import InputError, StaircaseCode, load_link
from gnuradio.fsofec.receive.reception import Reception
from gnuradio.fsofec.receive.reference import compare
from gnuradio.fsofec.transport.datagrams import DatagramSender
from gnuradio.fsofec.transport.messages import FileMessage
from gnuradio.fsofec.transport.payloads import Payloads
from hypothesis import given
from hypothesis import strategies as st
from lab import Bench


def rank(rows):
    pivots = {}
    for row in rows:
        while row and row.bit_length() in pivots:
            row ^= pivots[row.bit_length()]
        if row:
            pivots[row.bit_length()] = row
    return len(pivots)


@given(st.integers(1, 150), st.integers(16, 150), st.integers(-2, 8), st.integers(0, 2**32))
def test_it_decodes_exactly_when_the_symbols_have_full_rank(sources, repairs, spare, seed):
    code = StaircaseCode(sources, repairs)
    symbols = code.encode(np.packbits(np.eye(sources, dtype=np.uint8), axis=1))
    arrived = np.random.default_rng(seed).permutation(len(symbols)) < sources + spare
    restored, known = code.decode(np.where(arrived[:, None], symbols, 255), arrived)
    full = rank(int.from_bytes(row.tobytes(), "big") for row in symbols[arrived]) == sources
    assert known.all() == full
    assert np.array_equal(restored[known], symbols[:sources][known])


@pytest.mark.parametrize("repairs", [2500, 10_000])
@pytest.mark.parametrize("burst", [1, 500])
def test_three_percent_more_than_the_sources_is_enough(repairs, burst):
    rng, code = np.random.default_rng(burst), StaircaseCode(10_000, repairs)
    symbols = code.encode(rng.integers(0, 256, (10_000, 16), dtype=np.uint8))
    for _ in range(5):
        order = (rng.permutation(len(symbols) // burst)[:, None] * burst + np.arange(burst)).ravel()
        arrived = np.isin(np.arange(len(symbols)), order[:10_300])
        restored, _ = code.decode(symbols * arrived[:, None], arrived)
        assert np.array_equal(restored, symbols[:10_000])


@pytest.mark.parametrize("length", [0, 1, 109, 40_000])
def test_a_file_is_repaired_in_any_order_and_over_several_blocks(length):
    link = load_link("terrestrial-polar", ["outer.overhead=0.5", "outer.symbols=100"])
    payload = np.random.default_rng(length).bytes(length)
    words = np.concatenate(list(FileMessage(link, payload).batches())).reshape(-1, link.k)
    payloads = Payloads()
    payloads.add_words(np.delete(words, slice(20, 90), axis=0)[::-1])
    file = payloads.chosen()
    assert file.is_complete() and file.data.tobytes() == payload


def test_the_parts_of_a_file_add_up_across_modes():
    payload, payloads = np.random.default_rng(0).bytes(9000), Payloads()
    for mode, part in ((1, slice(0, 90)), (3, slice(175, 405))):
        link = load_link(f"oicets-{mode}")
        assert not any(file.is_complete() for file in payloads.all())
        payloads.add_words(next(FileMessage(link, payload).batches())[0, part])
    assert payloads.chosen().data.tobytes() == payload
    assert payloads.chosen().is_complete()


def test_one_pass_through_fades_needs_the_outer_code(slots_of):
    payload = np.random.default_rng(1).bytes(120_000)
    air = Bench(rate=10e6, slot_rate=4.096e6, snr_db=7.5, ppm=30, fading=True)
    for overhead, complete in ((0, False), (0.3, True)):
        slots = slots_of(load_link("oicets-1", [f"outer.overhead={overhead}"]), payload)
        reception = Reception(load_link("oicets-1"))
        reception.add([air.capture(slots)], 10e6)
        assert 0.08 < reception.failed_codewords / reception.codewords < 0.14
        assert reception.complete == complete == (reception.payload().tobytes() == payload)


def test_codewords_under_the_power_threshold_are_erased(slots_of):
    payload = np.random.default_rng(2).bytes(20_000)
    slots = slots_of(load_link("terrestrial-polar"), payload)
    slots[5 * 25_856 : 7 * 25_856] *= 0.4
    capture = Bench(snr_db=25).capture(slots)
    holes = []
    for threshold in (0.3, 0.5):
        reception = Reception(
            load_link("terrestrial-polar", [f"outer.power_threshold={threshold}"])
        )
        reception.add([capture], 50e6)
        holes.append(reception.missing())
    assert holes == [[], [(50 * 109, 70 * 109)]]


def stream(link, lost):
    """The datagrams sent and received, when these frames are lost."""
    rng, sender, payloads = (
        np.random.default_rng(3),
        DatagramSender.for_link(link, 10**6),
        Payloads(),
    )
    sent = [rng.bytes(size) for size in rng.integers(0, 600, 400)]
    for datagram in sent:
        sender.put(datagram)
    sender.end()
    frames = [sender.next_frame() for _ in range(300)]
    received = [d for i, f in enumerate(frames) if i not in lost for d in payloads.add_words(f)]
    return sent, received + payloads.finish(), payloads.datagrams


def test_datagrams_come_out_in_order_after_a_gap_is_repaired():
    link = load_link("terrestrial-polar", ["outer.overhead=0.3", "outer.latency=0.1"])
    sent, received, counts = stream(link, {*range(5, 11), 50, 77, 100})
    assert received == sent and counts.is_complete()


def test_a_gap_beyond_repair_costs_only_its_own_datagrams():
    link = load_link("terrestrial-polar", ["outer.overhead=0.3", "outer.latency=0.1"])
    sent, received, counts = stream(link, set(range(5, 25)))
    assert 50 < counts.lost == len(sent) - len(received) < 70
    first = next(
        i for i, pair in enumerate(zip(sent, received, strict=False)) if pair[0] != pair[1]
    )
    assert received == sent[:first] + sent[first + counts.lost :]


def test_a_file_with_too_many_blocks_is_refused():
    with pytest.raises(InputError, match=r"outer\.symbols of 18 or more"):
        FileMessage(load_link("sdr", ["outer.overhead=0.1", "outer.symbols=16"]), bytes(8_000_000))


def test_the_air_format_is_unchanged(monkeypatch):
    monkeypatch.setattr("secrets.randbits", lambda _: 7)
    link = load_link("terrestrial-polar", ["outer.overhead=0.25", "outer.symbols=40"])
    sender = DatagramSender.for_link(link, 100)
    sender.put(bytes(range(256)))
    frames = [*FileMessage(link, bytes(range(256)) * 40).batches()]
    frames += [sender.next_frame() for _ in range(7)]
    assert (
        hashlib.sha256(b"".join(words.tobytes() for words in frames)).hexdigest()
        == "bd3ad06c91c7565e9704e855986f6dc248593c42eff0b1953e57a60d61852a77"
    )


def test_a_reference_is_compared_with_the_outer_code_that_was_on_air(slots_of):
    payload, link = np.random.default_rng(4).bytes(9000), load_link("terrestrial-polar")
    slots = slots_of(load_link("terrestrial-polar", ["outer.overhead=0.3"]), payload)
    reception = Reception(link, keep_words=True)
    reception.add([Bench(loops=2).capture(slots)], 50e6)
    errors = compare(reception.all_logs, FileMessage(link, payload))
    assert (errors.bits, errors.bit_errors) == (220_000, 0)
