"""`analyze` against signals whose rate, SNR and fading are known."""

import math

import numpy as np
import pytest
from gnuradio.fsofec import load_link
from gnuradio.fsofec.analysis.analyze import analyze
from gnuradio.fsofec.analysis.clipping import clipped_shares
from gnuradio.fsofec.analysis.fading import measure_fading
from gnuradio.fsofec.analysis.fits import fit_distributions, gamma_gamma_cdf
from gnuradio.fsofec.analysis.levels import LevelRecorder
from gnuradio.fsofec.analysis.slicer import Slicer
from gnuradio.fsofec.analysis.survey import survey
from gnuradio.fsofec.diagnosis.samples import analysis_findings
from lab import Bench, gamma_gamma
from scipy import integrate, signal, special
from signals import analyzed, keyed, no_progress, parts_of, prbs


@pytest.mark.parametrize("snr_db", [6, 30])
@pytest.mark.parametrize(
    ("period", "count"), [(2, 20000), (2.37, 20000), (4, 20000), (37.3, 5000), (3000.5, 800)]
)
def test_the_rate_of_prbs7_is_found(tmp_path, period, count, snr_db):
    found = analyzed(tmp_path, keyed(prbs(7, count), period, snr_db), prbs_order=7).signal
    # Over the whole record, the clock gains or loses less than a quarter of a symbol.
    assert found.symbol_rate * period == pytest.approx(1, abs=0.25 / count)
    assert (found.bits, found.prbs.slips) == (count, 0)


@pytest.mark.parametrize(("period", "count"), [(50, 30), (10, 100), (3.3, 400)])
def test_a_short_record_gives_every_bit(tmp_path, period, count):
    sent = prbs(9, count)
    analyzed(tmp_path, keyed(sent, period, 25), bits_path=tmp_path / "bits.npy")
    assert np.array_equal(np.load(tmp_path / "bits.npy"), sent)


@pytest.mark.parametrize(
    "faults",
    [
        dict(snr_db=7),
        dict(rate=25e6, ppm=-200, fading=True, snr_db=14),
        dict(rate=125e6, dark=70000, low_pass=8e6, ac_coupling=10e3, gain=-1e-6),
        dict(gain=1e18, offset=3e18),
    ],
    ids=["6 dB", "fading", "dark and filtered", "huge units"],
)
def test_the_rate_of_a_framed_link_is_found(tmp_path, slots_of, faults):
    bench = Bench(**faults)
    found = analyzed(tmp_path, bench.capture(slots_of(load_link(), bytes(3000))), bench.rate).signal
    assert found.symbol_rate == pytest.approx(10e6 * (1 + bench.ppm * 1e-6), rel=5e-6)


def test_hum_is_not_taken_for_the_data(tmp_path):
    samples = keyed(prbs(15, 3000), 700, 20)
    samples += 0.1 * np.sin(np.arange(len(samples)) / 9000)
    assert analyzed(tmp_path, samples).signal.symbol_rate == pytest.approx(1 / 700, rel=1e-4)


@pytest.mark.parametrize("snr_db", [6, 12])
def test_snr_q_and_errors_match_theory(tmp_path, snr_db):
    count = 200_000
    analysis = analyzed(tmp_path, keyed(prbs(23, count), 4, snr_db), prbs_order=23)
    found, q = analysis.signal, math.sqrt(10 ** (snr_db / 10) / 2)
    assert found.levels.snr_db == pytest.approx(snr_db, abs=0.25)
    assert found.levels.q_factor == pytest.approx(q, rel=0.03)
    # From the ideal receiver to one that loses 0.25 dB, each with four standard deviations.
    ideal, lossy = (count * special.ndtr(-q * loss) for loss in (1, 10 ** (-0.25 / 20)))
    assert ideal - 4 * ideal**0.5 < found.prbs.errors < lossy + 4 * lossy**0.5
    assert found.fading.scintillation_index < 0.002
    assert math.isnan(found.fading.coherence_time)
    assert analysis_findings(analysis) == []


def test_extinction_ratio_and_unequal_noise(tmp_path):
    light = np.repeat(prbs(15, 50000), 4)
    noise = np.random.default_rng(0).standard_normal(len(light)) * np.where(light, 0.24, 0.06)
    for sign in (1, -1):
        levels = analyzed(tmp_path, sign * (0.2 + 1.8 * light + noise)).signal.levels
        assert levels.extinction_ratio_db == pytest.approx(10, abs=0.1)
        assert levels.q_factor == pytest.approx(1.8 / (0.12 + 0.03), rel=0.03)
    assert math.isnan(analyzed(tmp_path, light - 0.5 + noise).signal.levels.extinction_ratio_db)


@pytest.mark.parametrize(
    ("alpha", "beta", "snr_db"), [(11.3, 9.8, 14), (11.3, 9.8, 7), (4, 1.9, 12), (100, 100, 8)]
)
def test_known_fading_is_measured_between_darkness(tmp_path, alpha, beta, snr_db):
    gain = gamma_gamma(np.random.default_rng(3), 600_000, 3000, alpha, beta)
    gain /= gain.mean()
    samples = keyed(np.pad(prbs(15, len(gain)) * gain, 50000), 5, snr_db)
    found = analyzed(tmp_path, samples, 5.0, prbs_order=15).signal
    covariance = signal.correlate(gain - 1, gain - 1)[len(gain) - 1 :]
    coherence_time = np.argmax(covariance < covariance[0] / math.e)
    assert found.levels.snr_db == pytest.approx(snr_db, abs=0.5)
    assert found.fading.scintillation_index == pytest.approx(gain.var(), rel=0.15)
    assert found.fading.coherence_time == pytest.approx(coherence_time, rel=0.15)
    assert found.bits == pytest.approx(len(gain), rel=0.02)
    assert found.prbs.slips == 0


def test_a_very_long_trace_is_kept_in_fewer_steps():
    recorder = LevelRecorder(symbols=1e9)
    recorder.start_segment()
    for body in Slicer(4, 1.0).bodies([keyed(prbs(15, 81920), 4, 15).astype(np.float32)]):
        recorder.add(body)
    levels = recorder.levels()
    assert (levels.symbols_per_step, len(levels.traces[0])) == (2048, 40)
    assert levels.snr_db == pytest.approx(15, abs=0.25)


def test_fades_are_timed_and_never_joined_across_segments():
    first, second = np.ones(1000), np.ones(1000)
    first[100:110] = first[-5:] = second[:7] = 0.1
    first[104] = 0.53
    assert measure_fading([first, second], 2.0, 0.0).fade_durations.tolist() == [18, 10, 14]


@pytest.mark.parametrize(("alpha", "beta"), [(11.3, 9.8), (4.0, 1.9)])
def test_the_gamma_gamma_cdf_is_the_integral_of_its_density(alpha, beta):
    def density(h):
        scale = 2 * (alpha * beta * h) ** ((alpha + beta) / 2) / h
        bessel = special.kv(alpha - beta, 2 * math.sqrt(alpha * beta * h))
        return scale * bessel / special.gamma(alpha) / special.gamma(beta)

    points = np.array([0.1, 0.5, 1, 3])
    expected = [integrate.quad(density, 0, point)[0] for point in points]
    assert gamma_gamma_cdf(points, alpha, beta) == pytest.approx(expected, abs=1e-4)


def test_each_fit_suits_its_own_distribution():
    rng, count = np.random.default_rng(5), 200_000
    kolmogorov_limit = 1.95 / math.sqrt(count)  # Passed once in a thousand times.
    values = rng.gamma(4, 1 / 4, count) * rng.gamma(1.9, 1 / 1.9, count)
    fits = fit_distributions(values, values.var())
    assert (fits.alpha, fits.beta) == pytest.approx((4, 1.9), rel=0.15)
    assert fits.gamma_gamma_misfit < kolmogorov_limit < fits.log_normal_misfit
    values = rng.lognormal(-(0.7**2) / 2, 0.7, count)
    fits = fit_distributions(values, values.var())
    assert fits.sigma == pytest.approx(0.7, rel=0.01)
    assert fits.log_normal_misfit < kolmogorov_limit < fits.gamma_gamma_misfit


BITS = prbs(15, 20000)
NOISY = keyed(BITS, 5, 20)
FADED = BITS * gamma_gamma(np.random.default_rng(0), len(BITS), 2000)


@pytest.mark.parametrize(
    ("samples", "bottom", "top"),
    [
        (NOISY, False, False),
        (np.round(NOISY * 8), False, False),
        (np.repeat(BITS, 5), False, False),
        (keyed(BITS, 3.3, 400), False, False),
        (np.repeat(FADED, 5), False, False),
        (np.minimum(NOISY, 1.2), False, True),
        (np.minimum(keyed(BITS, 5, 40), 0.8), False, True),
        (np.maximum(NOISY, 0), True, False),
        (np.clip(np.round(NOISY * 300 - 20), 0, 255), True, True),
    ],
    ids=["noisy", "coarse", "clean", "edges", "faded", "top", "overdriven", "zero", "8 bits"],
)
def test_clipping_is_told_from_clean_levels(tmp_path, samples, bottom, top):
    shares = clipped_shares(survey(parts_of(tmp_path, samples, 1.0), lambda _: None))
    expected = bottom * np.mean(samples == samples.min()), top * np.mean(samples == samples.max())
    assert shares == pytest.approx(expected, abs=1e-4)


WHITE = np.random.default_rng(2).standard_normal(300_000)


@pytest.mark.parametrize(
    ("samples", "words"),
    [
        (WHITE, "Noise alone"),
        (WHITE[:300], "Noise alone"),
        (signal.lfilter(*signal.butter(4, 0.02), WHITE), "Noise alone"),
        (np.round(0.4 * WHITE), "Noise"),
        (np.full(5000, 0.25), "A flat line: every sample of 5,000 is 0.25"),
        (np.array([0.0, 1.0, 0.0]), "Too short"),
        (np.arange(9000) > 4000, "No symbol clock"),
        (keyed(BITS, 1.6, 25), "2 samples a symbol"),
        (keyed(BITS, 1, 25), "2 samples a symbol"),
    ],
    ids=["white", "brief", "filtered", "coarse", "flat", "3", "step", "1.6 a symbol", "1 a symbol"],
)
def test_without_a_clock_it_says_what_was_seen(tmp_path, samples, words):
    analysis = analyzed(tmp_path, samples)
    assert not analysis.succeeded
    assert words in " ".join(analysis_findings(analysis))


def test_a_slow_signal_is_not_read_as_a_fast_one(tmp_path):
    samples = signal.lfilter(*signal.butter(2, 0.01), keyed(prbs(9, 100), 1000, 50))
    samples += 0.003 * np.sin(1.2 * np.arange(len(samples))) + 0.002 * WHITE[: len(samples)]
    assert analyzed(tmp_path, samples).signal.symbol_rate == pytest.approx(1e-3, rel=0.0025)


def test_a_stated_rate_is_refined_or_contradicted(tmp_path):
    parts = parts_of(tmp_path, keyed(BITS, 5, 2), 50e6)
    weak = analyze(parts, no_progress, symbol_rate=10.05e6)
    assert weak.signal.symbol_rate == pytest.approx(10e6, rel=1e-5)
    assert "SNR too low" in analysis_findings(weak)[0]
    wrong = analyzed(tmp_path, NOISY, 50e6, symbol_rate=8e6)
    assert not wrong.succeeded
    assert "No clock at 8 MBd, but a two-level signal at 10 MBd" in analysis_findings(wrong)[0]


@pytest.mark.parametrize("stated", [5e6, 20e6])
def test_half_or_twice_the_rate_is_contradicted(tmp_path, stated):
    assert not analyzed(tmp_path, keyed(BITS, 12, 25), 120e6, symbol_rate=stated).succeeded
