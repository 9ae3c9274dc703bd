"""OFDM's error rates, LLRs and front end, against closed forms."""

import numpy as np
import pytest
from flowgraphs import counts, grcc, run
from gnuradio.fsofec import Turbulence, load_link
from gnuradio.fsofec.bindings import ofdm
from gnuradio.fsofec.channel.air import Air
from gnuradio.fsofec.papers import indoor_ofdm
from gnuradio.fsofec.papers.findings import Lab
from gnuradio.fsofec.schemes.ofdm.sim import SIMULATION
from gnuradio.fsofec.sim.runner import open_runner
from gnuradio.fsofec.sim.sweep import Sweep
from repository import ROOT
from scipy import special

FLAT = ["channel.bandwidth=0", "channel.drive=0"]


def textbook_ber(qam, snr):
    """Cho and Yoon's sum for Gray-coded square QAM."""
    side = int(np.sqrt(qam))
    bits = side.bit_length() - 1
    total = 0
    for k in range(bits):
        for i in range(side - side // 2 ** (k + 1)):
            share = i * 2**k / side
            weight = (-1) ** int(share) * (2**k - int(share + 0.5))
            total += weight * special.erfc((2 * i + 1) * np.sqrt(1.5 * snr / (qam - 1)))
    return total / side / bits


def uncoded(keys, snr_db, level="symbol", air=None):
    link = load_link("indoor-ofdm", ["code.family=none", *keys])
    return link, Sweep(link, air or Air(), level, 960, 0, 1).point(snr_db)


@pytest.mark.parametrize(("qam", "snr_db"), [(4, 7), (16, 14), (64, 20), (256, 25)])
def test_uncoded_qam_matches_its_closed_form(qam, snr_db):
    expected = textbook_ber(qam, 10 ** (snr_db / 10))
    link, point = uncoded([*FLAT, f"waveform.qam={qam}"], snr_db)
    assert point.ber == pytest.approx(expected, rel=4 / np.sqrt(point.bit_errors))
    assert SIMULATION.limits(link, Air(), np.array([snr_db])).uncoded_ber == pytest.approx(expected)
    # The whole receiver, which estimates clock and channel, is within 0.15 dB.
    whole = uncoded([*FLAT, f"waveform.qam={qam}"], snr_db, "waveform")[1]
    assert 0.97 * expected < whole.ber < textbook_ber(qam, 10 ** ((snr_db - 0.15) / 10))


def test_roll_off_and_fading_match_their_closed_forms():
    for air, spread in ((Air(), 0.03), (Air(Turbulence.from_si(0.2), 0), 0.1)):
        link, point = uncoded([], 14, air=air)
        theory = SIMULATION.limits(link, air, np.array([14.0])).uncoded_ber[0]
        assert point.ber == pytest.approx(theory, rel=spread)
        assert theory > 1.5 * textbook_ber(16, 10**1.4)


@pytest.mark.parametrize("order", [4, 16, 64, 256])
def test_llrs_are_those_of_a_sum_over_all_points(order):
    qam, random = ofdm.Qam(order), np.random.default_rng(order)
    labels = np.arange(order)[:, None] >> np.arange(qam.bits) & 1
    received = random.normal(0, 0.8, (201, 2)).astype(np.float32).view(np.complex64)
    snrs = random.uniform(0.1, 2 * order, (201, 1))
    metrics = -snrs * np.abs(received - qam.map(labels)) ** 2
    for rule, join in (("exact", special.logsumexp), ("max-log", np.max)):
        expected = [
            join(metrics[:, bit == 1], axis=1) - join(metrics[:, bit == 0], axis=1)
            for bit in labels.T
        ]
        llrs = qam.demap(received, snrs, rule).reshape(201, -1)
        np.testing.assert_allclose(llrs.T, expected, rtol=1e-4, atol=1e-3)


def test_the_front_end_has_its_corner_and_a_sines_third_harmonic():
    tone = np.sin(2 * np.pi * np.arange(1200) / 12)

    def spectrum(bandwidth, drive):
        received = ofdm.FrontEnd(12e9, bandwidth, drive).process(0.5 + 0.5 * tone)
        return np.abs(np.fft.rfft(received[-12:])) / 6

    assert spectrum(1e9, 0)[1] == pytest.approx(0.5 / np.sqrt(2), rel=1e-4)
    assert spectrum(0, 1)[[1, 3]] == pytest.approx(special.jv([1, 3], np.pi / 2), rel=1e-4)


def test_shared_bits_per_carrier_llrs_and_the_joint_design_each_lower_the_bler():
    def interval(*keys):
        return (
            Sweep(load_link("indoor-ofdm", keys), Air(), errors=300, workers=1)
            .point(12.25)
            .bler_interval
        )

    best = interval()
    for key in ("code.shared_bits=0", "receiver.csi=average", "code.construction=pw"):
        assert best[1] < interval(key)[0], key


def test_the_flowgraphs_run(tmp_path):
    assert grcc(tmp_path, *(ROOT / "apps").glob("ofdm_*.grc")).returncode == 0
    _, _, errors, words = counts(
        run(tmp_path / "ofdm_loopback.py", "--snr-db", 12, "--codewords", 1600)
    )
    assert words == 1600 and 60 < errors < 260  # sim gives 9% at waveform level.
    assert counts(run(tmp_path / "ofdm_stages.py"))[2:] == [0, 3200]


def test_reproduce_claims_nothing_from_too_little(fsofec, tmp_path):
    result = fsofec("reproduce", "indoor-ofdm", "--effort", 0.001, "--workers", 1, "--json").json
    verdicts = {finding["claim"]: finding["verdict"] for finding in result["findings"]}
    assert verdicts["There, N = 1024, inter-frame: no errors in 1e7 bits"] == "unresolved"
    assert float(result["findings"][0]["ours"].split()[0]) == pytest.approx(1.2e-2, rel=0.05)
    assert (tmp_path / "reproduce-indoor-ofdm/indoor-ofdm.png").stat().st_size > 10_000


def test_the_papers_claims_get_the_verdicts_of_the_manual(tmp_path):
    """With just over the 1e7 bits that the paper counted."""
    with open_runner(None, None, None, lambda _: None, False) as runner:
        lab = Lab(runner, tmp_path, 0.13, 0)
        experiment = indoor_ofdm._Experiment(lab)
        findings = [*indoor_ofdm._at_the_papers_point(experiment, indoor_ofdm._paper_snr_db())]
        findings += [indoor_ofdm._redecoding(lab, 512, snr_db) for snr_db in (13.0, 12.5)]
    verdicts = {finding.claim: finding.verdict for finding in findings}
    assert verdicts["There, N = 1024, inter-frame: no errors in 1e7 bits"] == "holds"
    assert verdicts["There, N = 1024, classical: some errors in 1e7 bits"] == "does not hold"
    assert (
        verdicts["There, N = 512, classical: BER 3.1e-04 (within a factor of 2)"] == "does not hold"
    )
    assert [finding.verdict for finding in findings[-2:]] == ["holds", "does not hold"]
