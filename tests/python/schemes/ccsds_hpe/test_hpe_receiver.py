"""The receiver, on photons and samples that none of the project's code has made."""

from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import pytest
from gnuradio.fsofec import load_link, open_capture
from gnuradio.fsofec.captures.time_tags import TimeTags
from gnuradio.fsofec.offline.receiving import Receiving
from gnuradio.fsofec.receive.reception import Reception
from gnuradio.fsofec.report.outcome import Request
from lab import Bench
from scipy import signal
from space_links import Hpe, Photons

SENDERS = [
    Hpe(4, "1/3", 2, 3780),
    Hpe(8, "2/3", 2, 2520, 2),
    Hpe(16, "1/2", 4, 945),
    Hpe(32, "1/3", 3, 1008),
    Hpe(64, "1/2", 3, 840),
    Hpe(128, "1/2", 2, 1080, 3),
    Hpe(256, "2/3"),
]
PLAIN = Hpe()


def received(sender, values, samples_per_slot=None):
    link = load_link("ccsds-hpe", sender.keys)
    if samples_per_slot is None:
        link, values = link.for_time_tags(), np.diff(values)
    reception = Reception(link, raw=True)
    reception.add([values.astype(np.float32)], link.slot_rate * (samples_per_slot or 1))
    return reception


def through(sender, photons, codewords, filling=None):
    payload = sender.payload(codewords)
    reception = received(sender, photons.times(sender, sender.symbols(payload, filling)))
    assert reception.complete and reception.codewords == codewords
    assert reception.payload().tobytes() == payload
    return reception


@pytest.mark.parametrize("sender", SENDERS, ids=lambda own: str(own.order))
def test_two_codewords_come_back_from_five_photons_a_pulse(sender):
    seen = through(sender, Photons(), 2).channel()
    assert seen["photons_per_pulse"] == pytest.approx(5, abs=0.5)
    assert seen["background_per_slot"] == pytest.approx(0.2, abs=0.02)
    assert seen["clock_offset_ppm"] == pytest.approx(100, abs=1)


@pytest.mark.parametrize(
    ("sender", "photons", "codewords"),
    [
        (PLAIN, Photons(1.9, dark=0, ppm=-100), 1),
        (Hpe(4), Photons(background=0, dark=0), 1),
        (PLAIN, Photons(width=0, background=0.01), 2),
        (PLAIN, Photons(2, ppm=400), 4),
        (PLAIN, Photons(6.3, background=5), 4),
        (PLAIN, Photons(300, background=3), 1),
        (Hpe(repeat=16), Photons(0.33), 2),
        (Hpe(256, "1/3"), Photons(1.95), 4),
        (Hpe(rows=4, step=945), Photons(2, dark=1e6), 3),
        (Hpe(rows=18, step=420), Photons(2.5, coherence=1e5), 10),
    ],
)
def test_photons_of_every_kind_decode(sender, photons, codewords):
    through(sender, photons, codewords, np.random.default_rng(0))


def test_the_threshold_from_time_tags_is_within_0_15_db_of_exact_decoding():
    # With perfect timing, 6 of 400 fail at 1.75 photons. So do more than 5 of 60 once in 3000.
    payload = PLAIN.payload(60)
    reception = received(PLAIN, Photons(1.75 * 10**0.015).times(PLAIN, PLAIN.symbols(payload)))
    assert reception.codewords == 60 and reception.failed_codewords <= 5


def test_narrow_pulses_decode_below_the_capacity_of_whole_slots():
    through(PLAIN, Photons(1.5, width=0.3, jitter=0.05), 6)


def test_jitter_and_dead_time_are_measured_and_allowed_for():
    pulse = through(PLAIN, Photons(2.25, jitter=0.15), 4).logs[0].measurements.pulse
    assert pulse.jitter == pytest.approx(0.15, abs=0.025) and pulse.dead_time == 0
    pulse = through(PLAIN, Photons(2.2, 0.01, dead_time=5), 4).logs[0].measurements.pulse
    assert pulse.dead_time == pytest.approx(5, abs=0.2)


@pytest.mark.parametrize("sender", SENDERS[::2], ids=lambda own: str(own.order))
@pytest.mark.parametrize(("rate", "ppm"), [(1, 0), (1, -100), (2, 100), (3.7, 100)])
def test_a_sampled_counter_decodes_at_any_gain_and_polarity(sender, rate, ppm):
    payload = sender.payload(3)
    counts = Photons(8, ppm=ppm, dark=777).counts(sender, sender.symbols(payload), rate)
    tails = signal.lfilter([1], [1, -0.4], counts) if rate > 3 else counts
    reception = received(sender, 3 - 0.01 * tails, rate)
    assert reception.payload().tobytes() == payload and reception.logs[0].inverted.all()


def test_photons_are_measured_from_the_noise_of_their_counts():
    counts = Photons(3, ppm=0, dark=0).counts(PLAIN, PLAIN.symbols(PLAIN.payload(8)), 1)
    seen = received(PLAIN, 0.2 * counts + 1, 1).channel()
    assert seen["photons_per_pulse"] == pytest.approx(3, rel=0.1) and np.isnan(seen["snr_db"])
    assert seen["background_per_slot"] == pytest.approx(0.2, rel=0.15)


def bench(rate, **keys):
    return Bench(rate * 1e9, **{"ppm": 100, "snr_db": 13, "slot_rate": 1e9} | keys)


@pytest.mark.parametrize(("rate", "low_pass"), [(2, None), (2.5, 0.7e9), (5, 0.45e9), (20, None)])
def test_a_photodiode_decodes_too(rate, low_pass):
    payload = PLAIN.payload(3)
    scope = bench(rate, low_pass=low_pass, gain=-0.1, offset=4, ac_coupling=1e6)
    reception = received(PLAIN, scope.capture(PLAIN.slots(PLAIN.symbols(payload))), rate)
    assert reception.payload().tobytes() == payload
    if rate == 20:
        # The bench's SNR is for a power of 1/2, and 16-PPM has 1/20.
        assert reception.channel()["snr_db"] == pytest.approx(3, abs=0.3)


def test_noise_at_an_odd_number_of_samples_a_slot_makes_no_clock_of_its_own():
    sender = Hpe(256, "1/3")
    payload = sender.payload(3)
    samples = bench(3, snr_db=8.5).capture(sender.slots(sender.symbols(payload)))
    assert received(sender, samples, 3).payload().tobytes() == payload


def test_a_loop_joined_anywhere_gives_its_frames_and_no_failure():
    sender = Hpe(rows=4, step=945)
    payload = sender.payload(4)
    samples = bench(4, loops=2, start=30_000).capture(sender.slots(sender.symbols(payload)))
    reception = received(sender, samples, 4)
    assert reception.complete and reception.payload().tobytes() == 2 * payload


@pytest.mark.parametrize(
    ("fault", "lost"), [({"dropped": (250_000, 251_007)}, 1), ({"blocked": (230_000, 450_000)}, 3)]
)
def test_damaged_frames_keep_their_place_and_are_listed(fault, lost):
    payload = np.frombuffer(PLAIN.payload(9), np.uint8)
    samples = bench(4, **fault).capture(PLAIN.slots(PLAIN.symbols(payload.tobytes())))
    reception = received(PLAIN, samples, 4)
    assert (reception.codewords, reception.failed_codewords, reception.complete) == (9, lost, False)
    ((start, end),) = reception.missing()
    assert start == 3 * 7526 // 2432 * 300 and end == -(-(3 + lost) * 7526 // 2432) * 300
    intact = np.r_[:start, end : len(payload)]
    assert np.array_equal(reception.payload()[intact], payload[intact])


def test_frames_that_hold_the_marker_come_back_from_any_start():
    payload = bytes.fromhex("1ACFFC1D00") * 60 + PLAIN.payload(5)[300:1500]
    payload += bytes.fromhex("1ACFFC1D") * 75 + PLAIN.payload(5)[1800:]
    times = Photons().times(PLAIN, PLAIN.symbols(payload))
    assert received(PLAIN, times).payload().tobytes() == payload
    assert received(PLAIN, times[times > 70_000]).payload().tobytes() == payload[1200:]


@pytest.mark.parametrize("order", [4, 64])
def test_background_alone_gives_nothing(order):
    sender = Hpe(order)
    reception = received(sender, Photons(0, dark=1e6).times(sender, np.zeros(1, int)))
    assert reception.codewords == 0 and reception.payload() is None


def diagnosis(tmp_path, values, told=PLAIN, unit=1e-12, rate=None):
    np.save(path := tmp_path / "capture.npy", values)
    link = load_link("ccsds-hpe", told.keys)
    link, capture = (
        (link, open_capture(path)) if rate else (link.for_time_tags(), TimeTags(path, unit))
    )
    request, bar = Request(True, None, False, None, False), lambda _: nullcontext(lambda _: None)
    decoded = Receiving([capture], None, rate, request.reception, bar).with_link(link)
    result = request.conclude(decoded.reception, decoded.parts, bar).result
    assert not result["complete"]
    (finding,) = result["diagnosis"]
    return finding


@pytest.mark.parametrize(
    ("told", "unit", "cure"),
    [
        ({}, 1e-9, "--time-tags 1e-12"),
        ({}, 1.0, "--time-tags 1e-12"),
        ({}, 1e-15, "--time-tags 1e-12"),
        ({}, 2.5e-12, "Wrong time unit"),
        ({"slot": 512e-9}, 1e-12, "waveform.slot=1e-09"),
        ({"order": 64}, 1e-12, "with --set waveform.ppm_order=16."),
        ({"order": 4}, 1e-12, "with --set waveform.ppm_order=16."),
        ({"repeat": 2}, 1e-12, "with --set waveform.repeat=1."),
        ({"rate": "2/3"}, 1e-12, "--set code.rate=1/2"),
        ({"rows": 2, "step": 1890}, 1e-12, "interleaver.rows"),
        ({"rows": 10, "step": 378}, 1e-12, "Shorter than the interleaver"),
        ({"length": 1115}, 1e-12, "--set frame.length=300"),
        ({"length": 100}, 1e-12, "--set frame.length=300"),
    ],
)
def test_a_wrong_setting_is_named_with_its_cure(tmp_path, told, unit, cure):
    tags = Photons().tags(PLAIN, PLAIN.symbols(PLAIN.payload(4)))
    assert cure in diagnosis(tmp_path, tags, replace(PLAIN, **told), unit)


@pytest.mark.parametrize(
    ("photons", "cause"),
    [
        (Photons(1.4), "Too little light"),
        (Photons(1.68), "Too little light"),
        (Photons(2.1, jitter=0.35), "jitter by 0.3"),
        (Photons(2.6, coherence=1e5, seed=1), "Fades longer"),
        (Photons(2, dead_time=0.5), "lost to the detector's dead time"),
        (Photons(0), "No marker"),
    ],
)
def test_poor_light_is_named(tmp_path, photons, cause):
    assert cause in diagnosis(tmp_path, photons.tags(PLAIN, PLAIN.symbols(PLAIN.payload(8))))


def test_faults_of_a_capture_are_named(tmp_path):
    symbols = PLAIN.symbols(PLAIN.payload(4))
    samples = bench(5).capture(PLAIN.slots(symbols))
    assert "--sample-rate 5e+09" in diagnosis(tmp_path, samples, rate=10e9)
    assert "Shorter than a frame" in diagnosis(tmp_path, samples[5000:90_000], rate=5e9)
    slow = bench(5, low_pass=0.25e9).capture(PLAIN.slots(symbols))
    assert "No clock" in diagnosis(tmp_path, slow, rate=5e9)
    coarse = (Photons().times(PLAIN, symbols) * 1e-9 + 0.5).astype(np.float32)
    assert "too coarse" in diagnosis(tmp_path, coarse, unit=1.0)
