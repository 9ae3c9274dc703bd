"""Each way to fail is named, and nothing else is."""

import numpy as np
import pytest
from gnuradio.fsofec import load_link
from gnuradio.fsofec.diagnosis.diagnose import diagnose
from gnuradio.fsofec.diagnosis.failures import capacity_limit_db
from gnuradio.fsofec.offline.recover import decode
from gnuradio.fsofec.receive.reception import Reception
from lab import Bench
from signals import no_progress, parts_of, prbs

PAYLOAD = np.random.default_rng(1).bytes(6000)
FRAME = 25856
LINK = load_link()


@pytest.fixture(scope="module")
def slots(slots_of):
    return slots_of(LINK, PAYLOAD)


@pytest.fixture
def findings(tmp_path):
    def run(*captures, rate=50e6, link=LINK, complete=False, spoil=lambda reception: None):
        parts = [
            part
            for index, samples in enumerate(captures)
            for part in parts_of(tmp_path, samples, rate, f"{index}.npy")
        ]
        reception = Reception(link)
        decode(reception, parts, lambda _: None)
        spoil(reception)
        assert reception.complete == complete
        return diagnose(reception, parts, no_progress).findings

    return run


def assert_only(found, *beginnings):
    assert len(found) == len(beginnings), found
    for finding, beginning in zip(found, beginnings, strict=True):
        assert finding.startswith(beginning), found


def test_the_capacity_limit_of_rate_one_half():
    # Eb/N0 = 0.187 dB for binary inputs, and SNR = 4 R Eb/N0.
    assert capacity_limit_db(load_link(overrides=["code.k=1024"])) == pytest.approx(3.197, abs=0.01)


@pytest.mark.parametrize(
    "faults",
    [
        dict(snr_db=9),
        dict(snr_db=300, dark=30000),
        dict(fading=True, snr_db=16, ppm=200, loops=2),
        dict(clip=(-1, 2), gain=-0.01, low_pass=20e6, ac_coupling=10e3),
    ],
)
def test_a_healthy_capture_has_no_finding(findings, slots, faults):
    assert findings(Bench(**faults).capture(slots), complete=True) == []


@pytest.mark.parametrize(
    ("faults", "beginnings"),
    [
        (dict(gain=0, offset=1.5), ["A flat line: every sample of 775,680 is 1.5"]),
        (dict(snr_db=-40), ["Noise alone"]),
        (dict(snr_db=2), ["SNR too low"]),
        (dict(snr_db=4.5), ["SNR too low"]),
        (dict(loops=0.1, snr_db=7), ["Shorter than a frame: the capture lasts 1.55 ms"]),
        (dict(loops=0.18, start=FRAME / 2, snr_db=7), ["No whole frame"]),
        (dict(loops=0.5), ["Shorter than the file's loop"]),
        (dict(loops=0.5, dark=2 * FRAME), ["Less signal than the file's loop"]),
        (dict(blocked=(2 * FRAME, 4 * FRAME)), ["Fades longer than the interleaver"]),
        (dict(fading=True, snr_db=8.5, seed=1), ["Fades longer than the interleaver"]),
        (dict(dropped=(FRAME + 9000, FRAME + 9333)), ["Frame timing jumps"]),
        (dict(clip=(0.1, 0.8), loops=0.5), ["Clipping", "Shorter than the file's loop"]),
    ],
    ids=str,
)
def test_a_bad_capture_is_explained(findings, slots, faults, beginnings):
    assert_only(findings(Bench(**faults).capture(slots)), *beginnings)


@pytest.mark.parametrize("rate", [25e6, 52e6, 62.5e6, 125e6])
def test_the_sample_rate_that_fits_is_named(findings, slots, rate):
    found = findings(Bench(rate=rate, snr_db=14, fading=True).capture(slots))
    assert_only(found, "Wrong sample rate")
    assert f"--sample-rate {rate / 1e6:g}e6 would fit" in found[0]


def test_without_the_front_end_a_slightly_wrong_rate_is_named(findings, slots):
    link = load_link(overrides=["receiver.equalizer=off"])
    found = findings(Bench(rate=50.2e6, snr_db=14, fading=True).capture(slots), link=link)
    assert_only(found, "Wrong sample rate", "The front end is off")
    assert "--sample-rate 50.2e6 would fit" in found[0]


@pytest.mark.parametrize(
    ("overrides", "beginning"),
    [
        (["code.family=ldpc"], "Wrong link or code"),
        (["code.crc=crc16-ccitt"], "Wrong link or code"),
        (["interleaver.shuffle=false"], "Wrong link or code"),
        (["frame.pilot_pattern=0011"], "Wrong link or code"),
        (["interleaver.depth=4"], "Wrong link: preambles come every 10,496 symbols"),
        (["interleaver.depth=15"], "Wrong link: preambles come every 38,656 symbols"),
        (["frame.preamble=200"], "No preamble"),
    ],
    ids=str,
)
def test_another_link_is_recognised(findings, slots_of, overrides, beginning):
    sent = slots_of(load_link(overrides=overrides), PAYLOAD)
    assert_only(findings(Bench(snr_db=15).capture(sent)), beginning)


def test_errors_in_a_strong_frame_are_not_blamed_on_the_snr(findings, slots):
    spoiled = slots.copy()
    spoiled[FRAME + 256 : 2 * FRAME].reshape(-1, 640)[:, 128:] = prbs(9, 512)
    assert_only(findings(Bench().capture(spoiled)), "Failures at a good SNR: 10 of 60")


def test_a_subcarrier_shows_the_sample_rate(findings, slots_of):
    link = load_link("sound-card")
    light = np.repeat(slots_of(link, bytes(200)), 12)
    samples = light * np.cos(2 * np.pi * 10000 / 48000 * np.arange(len(light)))
    (found,) = findings(samples, rate=44100, link=link)
    assert "--sample-rate 48e3 would fit" in found
    assert_only(findings(samples), "A tone of 10.42 MHz", "Shorter than a frame")


def test_a_foreign_signal_has_no_preamble(findings):
    found = findings(Bench().capture(prbs(15, 4 * FRAME)))
    assert_only(found, "No preamble: there is a two-level signal at the link's rate")
    assert "correlation with the 256 bits of the link's preamble is 0.2" in found[0]


def test_invalid_samples_are_counted(findings, slots):
    samples = Bench().capture(slots)
    samples[10 * FRAME : 20 * FRAME] = np.nan
    assert findings(samples)[0].startswith("Invalid samples: 258,560 of 775,680 (33.3%) are NaN")


def test_raw_bits_are_suspected(findings, slots_of):
    found = findings(Bench().capture(slots_of(LINK, PAYLOAD, raw=True)))
    assert_only(found, "No file segment, although 50 codewords passed")


def test_two_files_are_noticed(findings, slots, slots_of):
    halves = [Bench(loops=0.5).capture(sent) for sent in (slots, slots_of(LINK, PAYLOAD[:-1]))]
    assert findings(*halves)[0].startswith("Segments of 2 different files (6,000, 5,999 bytes)")


def test_overlapping_captures_leave_a_part_unseen(findings, slots, tmp_path):
    half = Bench(loops=0.5).capture(slots)
    found = findings(half, np.zeros(1000), half)
    assert_only(found, f"{tmp_path / '1.npy'}: A flat line", "Part of the file was never captured")


def test_a_failed_file_check_is_named(findings, slots):
    def spoil(reception):
        reception.file.data[0] ^= 1

    assert_only(findings(Bench().capture(slots), spoil=spoil), "The file check fails")
