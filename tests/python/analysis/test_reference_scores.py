"""`analyze` with the sent symbols: its figures against closed forms and real captures."""

import numpy as np
import pytest
from experiments import (
    band_limited,
    looped,
    noise_for,
    pam_ber,
    pam_ngmi,
    symbols,
    with_noise,
)
from gnuradio import fsofec
from gnuradio.fsofec.bindings import trained
from scipy import signal, special, stats

NAMES = ("none", "ffe", "dfe", "volterra")


@pytest.mark.parametrize(
    ("levels", "snr_db", "period"), [(2, -2, 1), (2, 9, 3), (4, 16, 2), (8, 15, 1), (16, 30, 1)]
)
def test_gaussian_noise_gives_the_closed_forms(levels, snr_db, period):
    sent, deviation = symbols(levels, 30_011), noise_for(levels, snr_db)
    light = np.repeat(looped(sent, 777, 100_000) / (levels - 1), period)
    result = fsofec.analyze(with_noise(light, deviation * period**0.5), sent)
    assert result["levels"] == levels and result["diagnosis"] == []
    assert result["delay"] == pytest.approx((30_011 - 777 + 0.5) * period - 0.5, abs=0.3)
    assert tuple(result["equalizers"]) == NAMES
    ber = pam_ber(levels, deviation)
    for own in result["equalizers"].values():
        assert own["snr_db"] == pytest.approx(snr_db, abs=0.15)
        assert own["ber"] == pytest.approx(ber, abs=4 * np.sqrt(ber / own["bits"]))
        # A bit's information has a deviation under 1, so this is three standard errors or more.
        assert own["ngmi"] == pytest.approx(pam_ngmi(levels, deviation), abs=3 / own["bits"] ** 0.5)


def test_equalizers_reach_the_limits_of_theory():
    sent, deviation, taps = symbols(2, 100_000), 0.08, [1, 0.8]
    result = fsofec.analyze(with_noise(signal.lfilter(taps, 1, sent), deviation), sent)
    spectrum = 1 + np.abs(np.fft.fft(taps, 4096)) ** 2 / 4 / deviation**2
    limits = {"ffe": stats.hmean(spectrum) - 1, "dfe": stats.gmean(spectrum) - 1}
    for name, ratio in limits.items():
        assert result["equalizers"][name]["snr_db"] == pytest.approx(
            10 * np.log10(2 * ratio), abs=0.1
        )
    assert result["equalizers"]["dfe"]["fec_thresholds"][0] == "KP4"
    assert result["equalizers"]["none"]["fec_thresholds"] == []


def test_feedback_has_only_its_own_decisions():
    sent = symbols(4, 60_000)
    result = fsofec.analyze(with_noise(signal.lfilter([1, 1], 1, sent / 3), 0.075), sent)
    spectrum = 1 + np.abs(np.fft.fft([1, 1], 4096)) ** 2 * (5 / 36) / 0.075**2
    if_told = pam_ber(4, np.sqrt(5 / 36 / (stats.gmean(spectrum) - 1)))
    assert result["equalizers"]["dfe"]["ber"] > 2 * if_told


def test_a_short_capture_is_not_flattered_by_its_own_training():
    """With 63 taps scored on what they learned from, 600 symbols would gain 0.5 dB."""
    gains = []
    for seed in range(8):
        sent = symbols(2, 600, seed)
        own = fsofec.analyze(with_noise(sent, 0.25, seed + 100), sent)["equalizers"]
        gains.append(own["dfe"]["snr_db"] - own["none"]["snr_db"])
    assert np.mean(gains) < 0.03


def test_second_order_terms_undo_a_square_law():
    sent = symbols(4, 40_000)
    light = band_limited(sent / 3, 2)
    own = fsofec.analyze(with_noise(light - 0.3 * light**2, 0.02), sent)["equalizers"]
    assert own["volterra"]["snr_db"] > own["dfe"]["snr_db"] + 2


def test_noise_that_grows_with_the_level_moves_the_threshold():
    sent = symbols(2, 200_000)
    result = fsofec.analyze(with_noise(sent, 0.1 + 0.2 * sent), sent)
    ber = special.ndtr(-2.5)
    assert result["q_factor"] == pytest.approx(2.5, rel=0.01)
    assert result["ber"] == pytest.approx(ber, abs=4 * np.sqrt(ber / 200_000))


def test_fades_are_counted_and_measured():
    sent = symbols(2, 50_000)
    gain = np.exp(0.7 * signal.resample(np.random.default_rng(3).standard_normal(60), 150_000))
    gain[60_000:80_000] = 0
    gain /= gain.mean()
    result = fsofec.analyze(
        with_noise(looped(sent, 5, 150_000) * gain, 0.15), sent, sample_rate=1e6
    )
    assert result["bits"] > 149_000 and result["slips"] == 0
    assert result["ber"] == pytest.approx(special.ndtr(-gain / 0.3).mean(), rel=0.04)
    assert result["scintillation_index"] == pytest.approx(gain.var(), rel=0.03)


def test_margins_are_the_exact_llrs():
    values, sent = np.linspace(-0.3, 1.3, 999), symbols(8, 999)
    means, gray = np.linspace(0, 1, 8), np.arange(8) ^ (np.arange(8) >> 1)
    margins = trained.gray_margins(values, np.ones(999), sent, means, np.full(8, 0.15))
    logs = -0.5 * ((values[:, None] - means) / 0.15) ** 2
    for place, own in enumerate(margins.reshape(-1, 3).T):
        same = (gray >> (2 - place) & 1) == (gray[sent, None] >> (2 - place) & 1)
        exact = special.logsumexp(logs, 1, same) - special.logsumexp(logs, 1, ~same)
        assert own == pytest.approx(exact, abs=1e-3)


@pytest.mark.parametrize(("name", "start"), [("chan1-1.bin", 167_414), ("chan1-4.bin", 98_136)])
def test_a_real_link_with_a_shut_eye(fsofec, shared, name, start):
    folder = shared / "optical" / "pon"
    options = ["--sample-type", "int8", "--reference", folder / "sent.csv", "--json"]
    result = fsofec("analyze", folder / name, *options).json
    assert result["levels"] == 2 and round(result["delay"]) == start and result["bits"] > 393_000
    ber = {name: own["ber"] for name, own in result["equalizers"].items()}
    assert ber["none"] == pytest.approx(0.17, rel=0.05)
    assert 1e-3 < ber["ffe"] < 4.6e-3 and ber["dfe"] == ber["volterra"] == 0
