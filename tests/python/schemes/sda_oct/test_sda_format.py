"""SDA's frames against third-party vectors and a second transmitter, and its packets' layout."""

import binascii
import json

import numpy as np
import pytest
from gnuradio.fsofec import InputError, load_link
from gnuradio.fsofec.bindings import sda
from gnuradio.fsofec.schemes.sda_oct.packets import Unpacker, pack
from gnuradio.fsofec.transport.messages import FileMessage, RawMessage
from hypothesis import given
from hypothesis import strategies as st
from space_links import bits_of, recurrence, sda_fields, sda_frame, with_crc

SCRAMBLING = recurrence(bits_of("3B60", 15).tolist(), (14, 15), 960)


@pytest.mark.parametrize("rate", range(5))
def test_every_stage_matches_the_vectors(shared, rate):
    case = json.loads((shared / "standards/vectors/sda-oct.json").read_text())["cases"][rate]
    frames = {}
    for order in ("117", "175"):
        link = load_link("sda-oct", [f"code.pl_rate={rate}", f"frame.header_order={order}-first"])
        body = link.codec.encoder().encode(bits_of(case["payload"]))
        assert np.array_equal(body, bits_of(case["body"]))
        frames[order] = sda.Framer(link.reading, rate, False).frame(bits_of(case["header"]), body)
        header = frames[order][64:1024] ^ SCRAMBLING
        assert np.array_equal(header, bits_of(case[f"header_coded_{order}_first"]))
    end = 8448 if rate == 0 else 8448 - 768
    assert np.packbits(body[end - 32 : end]).tobytes().hex() == case["payload_crc"]
    whole = bits_of(case["frame_scrambler_A_175_first"], case["frame_bits"])
    assert np.array_equal(frames["175"], whole)


def test_the_second_transmitters_crcs_are_the_known_ones():
    digits = bits_of(b"123456789")
    assert np.packbits(with_crc(digits, 0x04C11DB7, 32)[-32:]).tobytes().hex() == "89a1897f"
    assert int.from_bytes(np.packbits(with_crc(digits, 0x1021, 16)[-16:]), "big") == 0x31C3
    assert binascii.crc_hqx(b"123456789", 0) == 0x31C3


@pytest.mark.parametrize(
    ("scrambler", "order", "packing"),
    [
        ("A", "117-first", "bytes"),
        ("A+15", "175-first", "bytes-low-first"),
        ("B", "117-first", "fields"),
        ("B+15", "175-first", "bytes"),
    ],
)
def test_each_reading_equals_a_second_transmitter(scrambler, order, packing):
    keys = {"scrambler": scrambler, "header_order": order, "header_packing": packing}
    link = load_link("sda-oct", ["code.pl_rate=0", *(f"frame.{k}={v}" for k, v in keys.items())])
    payloads = np.random.default_rng(0).integers(0, 2, (3, 8416), np.uint8)
    sent = np.concatenate(list(link.air_bits([payloads])))
    expected = [
        sda_frame(sda_fields(number, 0, packing), with_crc(bits, 0x04C11DB7, 32), scrambler, order)
        for number, bits in enumerate(payloads)
    ]
    assert np.array_equal(sent, np.concatenate(expected))


@pytest.mark.parametrize(("one", "first"), [("on-off", 0), ("off-on", 1)])
def test_manchester_halves_the_bit_rate(one, first):
    link = load_link("sda-oct", ["waveform.line_code=manchester", f"waveform.manchester_one={one}"])
    slots = next(link.waveform([RawMessage(link, b"x").batches()], 2))
    bits = next(load_link("sda-oct").air_bits(RawMessage(link, b"x").batches()))
    assert np.array_equal(slots[first::2], bits) and np.array_equal(slots[1 - first :: 2], 1 - bits)
    assert (link.symbol_rate, link.slot_rate) == (1.25e9, 2.5e9)


@pytest.mark.parametrize(("rate", "speed"), list(enumerate([2221, 1911, 1730, 1536, 1174])))
def test_the_payloads_rate_is_the_known_one(rate, speed):
    link = load_link("sda-oct", [f"code.pl_rate={rate}"])
    assert round(link.k / link.frame_seconds / 1e6) == speed


def test_packets_have_the_standards_words():
    first, second = pack([b"a" * 61, b"b" * 1500], "big")
    assert (
        first
        == bytes.fromhex("AB000000 CDEF003D")
        + b"a" * 61
        + bytes.fromhex("000000 CDEF05DC")
        + b"b" * 976
    )
    assert second == (0xAB << 24 | 1 << 14 | 524).to_bytes(4, "big") + b"b" * 524 + bytes(524)


@given(
    st.lists(st.integers(1, 16383) | st.integers(1030, 1050), min_size=1, max_size=12), st.data()
)
def test_a_lost_payload_takes_only_its_own_packets(lengths, data):
    packets = [bytes([index + 1]) * length for index, length in enumerate(lengths)]
    payloads = list(pack(packets, data.draw(st.sampled_from(["big", "little"]))))
    lost = data.draw(st.integers(0, len(payloads)))
    unpacker, kept = Unpacker("big"), payloads[:lost] + payloads[lost + 1 :]
    arrived = [packet for payload in kept for packet in unpacker.add(payload)]
    ends = np.cumsum([len(unpacked) for unpacked in map(Unpacker("big").add, payloads)])
    assert ends[-1] == len(packets) and arrived == [own for own in packets if own in arrived]
    touched = 0 if lost == len(payloads) else ends[lost] - (ends[lost - 1] if lost else 0) + 1
    assert len(arrived) >= len(packets) - touched
    assert unpacker.skipped >= (0 < lost < len(payloads) - 1 and lengths[-1] < 1000)


def test_idle_frames_are_not_taken_for_packets():
    unpacker, noise = Unpacker("big"), np.random.default_rng(0)
    first, second = pack([bytes(range(250)) * 6], "big")
    assert unpacker.add(first) == []
    assert not any(unpacker.add(b"\xab" + noise.bytes(1051)) for _ in range(300))
    assert unpacker.add(second) == [bytes(range(250)) * 6] and unpacker.skipped == 0


def test_a_file_goes_in_ethernet_frames():
    link, unpacker = load_link("sda-oct"), Unpacker("big")
    payloads = np.packbits(np.concatenate(list(FileMessage(link, bytes(2000)).batches())), axis=2)
    frames = [frame for payload in payloads for frame in unpacker.add(payload.tobytes())]
    assert [(len(frame), frame[12:14].hex()) for frame in frames] == [(1044, "88b5")] * 2


@pytest.mark.parametrize("scrambler", ["C", "0" * 15, "0101"])
def test_a_scrambler_that_is_none_is_named(scrambler):
    with pytest.raises(InputError, match="first 15 bits"):
        load_link("sda-oct", [f"frame.scrambler={scrambler}"])
