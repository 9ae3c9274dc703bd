"""The receiver on other transmitters' frames, through an independent model of a bench."""

import json

import numpy as np
import pytest
from gnuradio.fsofec import load_link
from gnuradio.fsofec.receive.reception import Reception
from gnuradio.fsofec.report.reporter import reporter_of
from lab import Bench
from space_links import bits_of, sda_fields, sda_frame

LINK = load_link("sda-oct")
PAYLOADS = np.random.default_rng(0).integers(0, 2, (40, 8416), np.uint8)


def frames_of(rates, packing="bytes", **reading):
    """With no `packing`, the headers are random."""
    noise = np.random.default_rng(1).integers(0, 2, (len(rates), 128), np.uint8)
    return [
        sda_frame(
            sda_fields(index + 65530, rate, packing) if packing else noise[index],
            LINK.variants[rate].codec.encoder().encode(PAYLOADS[index]),
            **reading,
        )
        for index, rate in enumerate(rates)
    ]


def received(slots, keys=(), rate=12.5e9, **bench):
    link = load_link("sda-oct", keys)
    reception = Reception(link, raw=True)
    scope = Bench(rate, **{"ppm": 80, "snr_db": 20, "slot_rate": 2.5e9} | bench)
    reception.add([scope.capture(slots)], rate)
    return reception, reporter_of(link).results(reception)


def payloads_in(reception):
    rows = np.packbits(PAYLOADS, axis=1).tolist()
    return [rows.index(own) for own in reception.payload().reshape(-1, 1052).tolist()]


def test_another_implementations_frames_come_out_of_a_scope_capture(shared, fsofec, tmp_path):
    cases = json.loads((shared / "standards/vectors/sda-oct.json").read_text())["cases"]
    frames = [bits_of(case["frame_scrambler_A_175_first"], case["frame_bits"]) for case in cases]
    scope = Bench(10e9, -60, 20, gain=-0.2, low_pass=1.8e9, dark=3000, slot_rate=2.5e9)
    np.save(tmp_path / "scope.npy", scope.capture(np.concatenate(frames[::-1])))
    options = ["--raw", "--sample-rate", 10e9, "--report", "r.html", "--json"]
    result = fsofec("rx", "scope.npy", "-o", "payloads", *options).json
    assert (tmp_path / "payloads").read_bytes().hex() == "".join(c["payload"] for c in cases[::-1])
    heard = [result[key] for key in ("link", "scrambler", "header_order", "header_packing")]
    assert heard == ["sda-oct", "A", "175-first", None] and result["pl_rates"] == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("scrambler", ["A", "A+15", "B", "B+15"])
@pytest.mark.parametrize(
    ("order", "packing"), [("117-first", "fields"), ("175-first", "bytes-low-first")]
)
def test_it_says_which_reading_it_heard(scrambler, order, packing):
    frames = frames_of([4, 4, 3], packing, scrambler=scrambler, order=order)
    reception, heard = received(np.concatenate(frames), snr_db=7.5)
    assert reception.complete and payloads_in(reception) == [0, 1, 2]
    assert [heard[f"header_{key}"] for key in ("order", "packing")] == [order, packing]
    assert heard["scrambler"] == scrambler


@pytest.mark.parametrize("rate", range(5))
@pytest.mark.parametrize("dark", [0, 20_000])
@pytest.mark.parametrize("line_code", ["nrz", "manchester"])
def test_a_lone_frame_with_a_random_header_gives_its_rate(rate, dark, line_code):
    (bits,) = frames_of([rate], None)
    slots = bits if line_code == "nrz" else np.column_stack([bits, 1 - bits]).ravel()
    reception, heard = received(slots, [f"waveform.line_code={line_code}"], dark=dark)
    assert reception.complete and payloads_in(reception) == [0] and heard["pl_rates"] == [rate]


@pytest.mark.parametrize("rate", [2.5e9, 5e9, 6.25e9, 40e9])
def test_any_sample_rate_serves(rate):
    slots = np.concatenate(frames_of([0, 4, 0], None))
    keys = {"ppm": 0, "snr_db": 30} if rate == 2.5e9 else {"low_pass": 2e9, "dark": 10}
    assert payloads_in(received(slots, rate=rate, **keys)[0]) == [0, 1, 2]


def test_pauses_between_frames_lose_nothing():
    frames = frames_of([2, 4, 0, 1], None)
    reception, heard = received(np.concatenate([np.pad(own, 1500) for own in frames]))
    assert reception.complete and payloads_in(reception) == [0, 1, 2, 3]
    assert heard["pl_rates"] == [0, 1, 2, 4]


def test_a_payload_is_written_whatever_became_of_its_header():
    frames = frames_of([4] * 3)
    frames[0][64:1024] = frames[1][64:1024] = PAYLOADS[0, :960]
    assert payloads_in(received(np.concatenate(frames))[0]) == [0, 1, 2]


def test_frames_that_the_capture_cuts_are_no_failures():
    reception, _ = received(np.concatenate(frames_of([3] * 4))[5000:-7000])
    assert reception.complete and payloads_in(reception) == [1, 2]


@pytest.mark.parametrize("packing", ["bytes", None])
def test_frames_that_a_fade_takes_are_counted(packing):
    slots = np.concatenate(frames_of([4] * 12, packing))
    reception, _ = received(slots, blocked=(4 * 17920 + 2000, 9 * 17920 - 2000))
    assert payloads_in(reception) == [0, 1, 2, 3, 9, 10, 11]
    assert (reception.codewords, reception.failed_codewords, reception.complete) == (12, 5, False)


def test_dropped_samples_cost_only_their_frames():
    slots = np.concatenate(frames_of([4] * 8))
    reception, _ = received(slots, dropped=(3 * 17920 + 3000, 4 * 17920 + 15000))
    assert payloads_in(reception) == [0, 1, 2, 5, 6, 7] and reception.failed_codewords == 2


def test_a_tracking_tone_costs_the_receiver_under_0_3_db():
    # With the level known, the decoder loses under 1% of these frames at 4.45 dB; more than 2 of 40
    # then fail once in 130. The tone's troughs are 0.9 dB down.
    slots = np.concatenate(frames_of([4] * 40))
    tone = 1 + 0.1 * np.sin(2 * np.pi * 40e3 / 2.5e9 * np.arange(len(slots)))
    reception, _ = received(slots * tone, rate=20e9, snr_db=4.45 + 0.3)
    assert reception.codewords == 40 and reception.failed_codewords <= 2


def test_an_unknown_scrambler_is_named_and_can_be_given(fsofec, tmp_path):
    slots = np.concatenate(frames_of([1] * 3, scrambler="8F02"))
    np.save(tmp_path / "scope.npy", Bench(20e9, slot_rate=2.5e9).capture(slots))
    result = fsofec("rx", "scope.npy", "-o", "out", "--raw", "--link", "sda-oct", status=1)
    assert "No header fits: 3 preambles" in result.stderr
    reception, heard = received(slots, ["frame.scrambler=100011110000001"])
    assert payloads_in(reception) == [0, 1, 2] and heard["scrambler"] == "100011110000001"


@pytest.mark.parametrize("snr_db", [18, 30])
def test_the_first_frame_after_darkness_is_not_taken_for_spikes(snr_db):
    # The front end works in blocks of 2048 pulses, and these start late in one.
    for dark in range(3600, 4060, 60):
        reception, _ = received(np.concatenate(frames_of([1] * 2)), dark=dark, snr_db=snr_db)
        assert payloads_in(reception) == [0, 1]
