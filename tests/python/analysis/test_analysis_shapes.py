"""Blind `analyze` on more levels than two, on bursts and on lopsided pulses."""

import numpy as np
import pytest
from experiments import band_limited, lopsided, symbols, with_noise
from gnuradio import fsofec as api
from gnuradio.fsofec.diagnosis.samples import analysis_findings
from scipy import signal
from signals import analyzed, keyed, prbs

BITS = prbs(15, 6000, 4)


@pytest.mark.parametrize(
    ("levels", "snr_db"), [(2, 6), (2, 30), (4, 15), (4, 30), (8, 25), (16, 32)]
)
def test_levels_are_counted(levels, snr_db):
    result = api.analyze(keyed(symbols(levels, 20_000) / (levels - 1), 4, snr_db), sample_rate=4e6)
    assert result["levels"] == levels and result["symbol_rate"] == pytest.approx(1e6)
    assert (result["snr_db"] is None) == (levels > 2) and result["scintillation_index"] < 1e-3


@pytest.mark.parametrize("period", [1, 2])
def test_levels_are_counted_behind_a_shut_eye(period):
    samples = with_noise(band_limited(symbols(4, 20_000) / 3, period, 0.3), 0.01)
    assert api.analyze(samples, sample_rate=1e6)["levels"] == 4


@pytest.mark.parametrize("delay", [1, 20])
def test_an_echo_makes_no_more_levels(delay):
    bits = symbols(2, 20_000)
    assert (
        api.analyze(keyed(bits + 0.5 * np.roll(bits, delay), 4, 30), sample_rate=1)["levels"] == 2
    )


def test_pam_in_noise_is_not_passed_off_as_two_levels():
    result = api.analyze(keyed(symbols(8, 20_000) / 7, 4, 20), sample_rate=1e6)
    assert result["levels"] is None and "may be PAM" in result["diagnosis"][0]


def test_what_needs_two_levels_refuses_pam(fsofec, tmp_path):
    np.save(tmp_path / "c.npy", keyed(symbols(4, 20_000) / 3, 4, 25))
    options = ["c.npy", "--sample-rate", 40e6]
    assert "this signal has 4" in fsofec("analyze", *options, "--bits", "b.npy", status=2).stderr
    assert "no two-level signal" in fsofec("plan", *options, status=2).stderr


@pytest.mark.parametrize("idle", [0, 0.5, 1])
@pytest.mark.parametrize("count", [600, 5000])
def test_idle_time_is_no_turbulence(idle, count):
    light = np.r_[
        np.zeros(700), np.full(2100, idle), BITS[:count], np.full(1333, idle), np.ones(500)
    ]
    result = api.analyze(keyed(light, 8, 25), sample_rate=8)
    assert result["scintillation_index"] < 1e-3 and result["snr_db"] == pytest.approx(25, abs=0.7)
    assert result["burst"] == pytest.approx({"start": 2800, "end": 2800 + count}, abs=12)


def test_a_dimmer_start_is_not_idle_time():
    light = BITS * np.where(np.arange(len(BITS)) < 2000, 0.2, 1)
    result = api.analyze(keyed(light, 8, 30), sample_rate=8)
    assert result["burst"] is None and result["bits"] == len(BITS)


@pytest.mark.parametrize(("skew", "fall"), [(1 / 3, 0), (-0.5, 0), (2 / 3, 0), (0.2, 0.4)])
@pytest.mark.parametrize("stated", [None, 1.0])
def test_lopsided_pulses(tmp_path, skew, fall, stated):
    for bits, order in ((BITS[:1200], 15), (BITS, 15), (np.arange(600) % 2, None)):
        samples = with_noise(lopsided(bits, 18, skew, fall), 0.03)
        analysis = analyzed(tmp_path, samples, 18, symbol_rate=stated, prbs_order=order)
        assert analysis.signal.symbol_rate == pytest.approx(1, rel=2e-4)
        if order:
            assert analysis.signal.prbs.errors == 0 and analysis.signal.prbs.bits >= len(bits) - 2
            causes = [own.partition(":")[0] for own in analysis_findings(analysis)]
            assert causes == ["Lopsided pulses"] or (
                not causes and analysis.signal.levels.snr_db > 17
            )


def test_an_open_eye_has_no_errors_though_too_short_to_equalize(tmp_path):
    samples = with_noise(signal.lfilter([0.08], [1, -0.92], np.repeat(BITS[:1000], 20)), 0.01)
    analysis = analyzed(tmp_path, samples, 20, prbs_order=15)
    assert analysis.signal.prbs.errors == 0 and analysis.signal.prbs.bits >= 998
    assert analysis_findings(analysis)[0].startswith("A narrow eye")


@pytest.mark.parametrize(("kind", "start", "end"), [("u3r", 14.28, 19.27), ("u3f", 5.27, 10.25)])
@pytest.mark.parametrize("more", [[], ["--symbol-rate", 119.88]])
def test_a_real_display(fsofec, shared, kind, start, end, more):
    path = shared / "optical" / "screen" / f"lg_119p_inst_vishay_bpw24r_{kind}.flac"
    result = fsofec("analyze", path, *more, "--json").json
    assert result["symbol_rate"] == pytest.approx(119.88, rel=3e-4)
    assert result["scintillation_index"] < 1e-3
    assert result["burst"] == pytest.approx({"start": start, "end": end}, abs=0.05)
