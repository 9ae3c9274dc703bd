"""What a modem measures, and the settings that it chooses from that."""

import itertools

import numpy as np
import pytest
from gnuradio.fsofec.bindings import FadingChannel, Turbulence
from gnuradio.fsofec.codes.qc_ldpc import RATES
from gnuradio.fsofec.schemes.resilient.modem.adaptation import CALLING, Adaptation
from gnuradio.fsofec.schemes.resilient.modem.meter import gaussian_information, information_in
from gnuradio.fsofec.schemes.resilient.thresholds import waterfall_llrs
from gnuradio.fsofec.transport.duplex.wire import Report

FRAME = 0.01
PAYLOADS = [round(2160 * np.divide(*map(int, rate.split("/")))) - 16 for rate in RATES]
NEEDS = [gaussian_information(waterfall_llrs(rate))[0] for rate in RATES]
DECIBELS = np.arange(-40, 50, 0.1)
INFORMATION = gaussian_information(10 ** (DECIBELS / 10))


def heard(snr_db, frames, si=0.0):
    """Each frame's information, with fades of a tenth of a frame."""
    channel = FadingChannel(40 / FRAME, 1, np.inf, Turbulence.from_si(si), FRAME / 10)
    gains = channel.process(np.zeros(40 * frames, np.float32))[1].reshape(frames, 40)
    decibels = 20 * np.log10(gains) + np.reshape(snr_db, (-1, 1))
    return np.interp(decibels, DECIBELS, INFORMATION).mean(axis=1)


def follow(information, longest=20, overstated=0.0):
    """Each frame's setting, and whether its word passed."""
    adaptation, settings, passed = Adaptation(PAYLOADS, longest, FRAME), [], []
    levels = bytes(6) + bytes(np.rint(255 * np.minimum(information + overstated, 1)).astype("u1"))
    good = 0
    for frame in range(1, len(information) + 1):
        variant, span = setting = adaptation.setting
        settings.append(setting)
        passed.append(information[max(0, frame - span) : frame].mean() > NEEDS[variant])
        good += int(passed[-1])
        counts = good % 256, (frame - good) % 256
        adaptation.hear(Report(frame, levels[frame : frame + 6], 0, *counts), 8)
    return settings, np.array(passed)


def carried(settings, passed):
    changes = sum(old.span - 1 for old, new in itertools.pairwise(settings) if old != new)
    payloads = np.array([PAYLOADS[setting.variant] for setting in settings])
    return payloads @ passed / (len(settings) + changes)


def test_the_meter_finds_the_capacity_of_bpsk_without_the_bits():
    # Half a bit at an Eb/N0 of 0.187 dB.
    mean, random = 2 * 10**0.0187, np.random.default_rng(0)
    llrs = random.normal(mean, np.sqrt(2 * mean), 200_000) * random.choice([-1, 1], 200_000)
    assert information_in(llrs.astype(np.float32)) == pytest.approx(0.5, abs=0.003)
    assert gaussian_information(np.array(mean)) == pytest.approx(0.5, abs=1e-3)


@pytest.mark.parametrize(("snr_db", "rate"), [(14, "5/6"), (5, "1/2"), (2.5, "1/3")])
def test_calm_air_gets_the_highest_rate_that_works_and_the_shortest_span(snr_db, rate):
    settings, passed = follow(heard(snr_db, 300))
    assert set(settings[30:]) == {(RATES.index(rate), 1)} and passed.all()


@pytest.mark.parametrize("si", [0.2, 1.0])
@pytest.mark.parametrize("snr_db", [4, 7, 10, 14, 20])
def test_it_is_near_the_best_fixed_setting(snr_db, si):
    information = heard(snr_db, 1500, si)
    best = max(
        payload * np.mean(np.convolve(information, np.ones(span) / span, "valid") > need)
        for payload, need in zip(PAYLOADS, NEEDS, strict=True)
        for span in (1, 2, 4, 8, 16, 20)
    )
    settings, passed = follow(information)
    assert carried(settings[100:], passed[100:]) > 0.85 * best


def test_turbulence_gets_a_long_span_within_the_latency():
    for longest in (5, 20):
        spans = [setting.span for setting in follow(heard(9, 600, 1.0), longest)[0]]
        assert 4 <= np.median(spans) <= max(spans) <= longest


def test_it_stays_ahead_of_a_slide():
    _, passed = follow(heard(np.linspace(18, 4, 1000), 1000, 0.2))
    assert passed.mean() > 0.97


def test_darkness_is_not_taken_for_weather():
    information = heard(14, 800)
    information[200:500] = 0
    assert set(follow(information)[0][520:]) == {(RATES.index("5/6"), 1)}


def test_it_learns_that_llrs_promise_too_much():
    settings, passed = follow(heard(6, 3000), overstated=0.15)
    assert RATES[settings[20].variant] != "1/2" and passed[500:].mean() > 0.8


def test_any_report_leaves_a_valid_setting():
    random, adaptation, frames = np.random.default_rng(0), Adaptation(PAYLOADS, 20, FRAME), 0
    for _ in range(3000):
        frames += int(random.choice([0, 1, 1, 7, 40_000]))
        levels = random.bytes(6) if random.random() < 0.5 else bytes(6)
        adaptation.hear(Report(frames % 65536, levels, 0, *random.bytes(2)), 8)
        assert 0 <= adaptation.setting.variant < 6 and 1 <= adaptation.setting.span <= 20
    adaptation.forget()
    assert adaptation.setting == CALLING
