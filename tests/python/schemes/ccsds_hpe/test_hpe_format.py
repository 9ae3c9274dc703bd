"""CCSDS 142.0-B-1, bit for bit: against vectors, known values and a second transmitter."""

import numpy as np
import pytest
from gnuradio.fsofec import InputError, ScppmCode, ScppmEncoder, load_link, open_capture
from gnuradio.fsofec.transport.messages import FileMessage, RawMessage
from space_links import Hpe, bits_of


def symbols_of(codewords, order):
    width = order.bit_length() - 1
    return codewords.reshape(len(codewords), -1, width) @ (1 << np.arange(width))[::-1]


@pytest.mark.parametrize("case", range(7))
def test_every_stage_matches_the_vectors(shared, case):
    vectors = np.load(shared / "standards/vectors/ccsds-hpe.npz")
    own = {name.partition("_")[2]: vectors[name] for name in vectors if name[1] == str(case)}
    above, below, order, rows, step, repeat = own["params"].tolist()
    sender = Hpe(order, f"{above}/{below}", rows, step, repeat, own["frames"].shape[1])
    link = load_link("ccsds-hpe", sender.keys)
    message = RawMessage(link, own["frames"].tobytes())
    words = np.concatenate(list(message.batches()))[:, 0]

    checked, outer = zip(*map(link.code.stages, words), strict=True)
    assert np.array_equal(np.packbits(checked, axis=1), own["encoder_input"])
    assert np.array_equal(np.packbits(outer, axis=1), own["outer"])
    assert np.array_equal(symbols_of(link.codec.encoder().encode(words), order), own["codewords"])
    assert np.array_equal(np.concatenate(list(link.air_symbols([words]))), own["symbols"])
    slots = next(link.waveform([message.batches()], sender.period))
    assert np.array_equal(slots[: len(own["first_slots"])], own["first_slots"])


@pytest.mark.parametrize(
    ("rate", "order", "crc", "first", "last"),
    [
        ("1/3", 4, "6e9ec481", [3, 0, 3, 2, 3, 1], [3, 0, 3, 2]),
        ("1/2", 16, "897fa435", [14, 13, 15, 1, 0, 4], [1, 13, 7, 2]),
        ("1/2", 64, "897fa435", [59, 31, 4, 4, 46, 19], [25, 49, 53, 50]),
    ],
)
def test_a_frame_of_zeros_gives_the_known_values(rate, order, crc, first, last):
    code = ScppmCode(order, rate)
    word = bits_of(bytes.fromhex("1ACFFC1D"), code.k)
    checked, _ = code.stages(word)
    assert np.packbits(checked[:64]).tobytes().hex() == "e587f2dd9a0d70bc"
    assert np.packbits(checked[-34:-2]).tobytes().hex() == crc
    symbols = symbols_of(ScppmEncoder(code).encode([word]), order)[0].tolist()
    assert (symbols[:6], symbols[-4:]) == (first, last)


@pytest.mark.parametrize("rate", ["1/3", "1/2", "2/3"])
@pytest.mark.parametrize("order", [4, 8, 16, 32, 64, 128, 256])
def test_every_order_and_rate_equals_a_second_transmitter(order, rate):
    sender = Hpe(order, rate, 3, 15120 // (order.bit_length() - 1) // 3 * 2, repeat=3)
    link, payload = load_link("ccsds-hpe", sender.keys), sender.payload(2)
    sent = np.concatenate(list(link.air_symbols(RawMessage(link, payload).batches())))
    assert np.array_equal(sent, sender.symbols(payload))


def test_tx_writes_the_slots_at_one_sample_each(fsofec, tmp_path):
    sender = Hpe(8, "2/3", 2, 2520, slot=0.125e-9)
    (tmp_path / "frames").write_bytes(payload := sender.payload(2))
    fsofec("tx", "frames", "-o", "x.npy", "--raw", "--sample-rate", 8e9, *sender.options)
    (written,) = open_capture(tmp_path / "x.npy").chunks()
    assert np.array_equal(written, sender.slots(sender.symbols(payload)))


def test_a_file_goes_in_transfer_frames_of_the_standard():
    link = load_link("ccsds-hpe")
    message = FileMessage(link, bytes(range(256)) * 10)
    frames = np.packbits(np.concatenate(list(message.pieces()))).tobytes()
    assert len(frames) == 3 * 1115
    sent = np.concatenate(list(link.air_symbols(message.batches())))
    assert np.array_equal(sent, Hpe(rows=2, step=1890, length=1115).symbols(frames))


def test_nasas_top_rate_comes_out():
    link = load_link("ccsds-hpe", ["waveform.slot=0.5e-9", "code.rate=2/3"])
    assert link.k / link.frame_seconds == pytest.approx(264.6e6, abs=0.05e6)


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("waveform.ppm_order=12", "Valid: 4, 8, 16"),
        ("waveform.repeat=5", "Valid: 1, 2, 3, 4, 8"),
        ("waveform.symbol_rate=1e6", "waveform.slot"),
        ("waveform.sample_rate=1e6", "from 1 to 100000 times"),
        ("code.rate=3/4", "Valid: 1/3, 1/2, 2/3"),
        ("code.family=ldpc", "unknown key"),
        ("interleaver.rows=8", "must divide the 3780"),
        ("interleaver.step=100", "multiple of 1890"),
        ("interleaver.step=1890000000", "at most"),
    ],
)
def test_what_the_standard_forbids_is_named(key, message):
    with pytest.raises(InputError, match=message):
        load_link("ccsds-hpe", [key])


def test_raw_takes_only_whole_transfer_frames(fsofec, tmp_path):
    (tmp_path / "frames").write_bytes(bytes(1116))
    result = fsofec("tx", "frames", "-o", "x.npy", "--raw", "--link", "ccsds-hpe", status=2)
    assert "no multiple of frame.length" in result.stderr
