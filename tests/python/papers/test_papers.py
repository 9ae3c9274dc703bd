"""`reproduce`, at a small fraction of its usual effort."""

import csv
import math

import pytest
from gnuradio.fsofec.channel.fading import FadingOptions
from gnuradio.fsofec.papers import stpo, stpo_bounds
from gnuradio.fsofec.papers.findings import FAILS, HOLDS, UNRESOLVED, Lab, lower
from gnuradio.fsofec.sim.axes import Setup
from gnuradio.fsofec.sim.runner import open_runner


@pytest.fixture
def lab(tmp_path):
    with open_runner(None, None, None, lambda _: None, False) as runner:
        yield Lab(runner, tmp_path, 0.1, 0)


def test_a_verdict_follows_the_paired_interval(lab):
    setup = Setup("strong-turbulence", [], FadingOptions(si=0.2), codewords=8000, errors=0)
    worse, better, spotless = lab.measure(setup.curves(), [8.0, 8.2, 40.0])
    assert worse.point.bler_interval[0] < better.point.bler_interval[1]
    assert lower("", better, worse).verdict == HOLDS
    assert lower("", worse, better, bits=True).verdict == FAILS
    assert lower("", worse, worse).verdict == lower("", spotless, worse).verdict == UNRESOLVED


def test_the_needed_snr_is_that_of_the_closed_form(lab):
    """Q(sqrt(SNR / 2)) is 1e-4 at 14.42 dB for OOK, and 3.01 dB sooner for PPM."""
    keys = ["code.family=none", "receiver.csi=genie"]
    setup = Setup("strong-turbulence", keys, FadingOptions(), codewords=4000, errors=0)
    ook, ppm = (stpo._walk(lab, c, 11.0) for c in setup.curves(["waveform.modulation=ook,ppm"]))
    gap, half = stpo._gap(ook, ppm)
    assert abs(gap - 10 * math.log10(2)) < 2 * half < 0.2


def test_stpo_finds_the_papers_slip_and_draws_its_figure(lab, monkeypatch):
    monkeypatch.setattr(stpo, "_SETTINGS", [stpo._Setting(512, 256)])
    monkeypatch.setattr(stpo, "_trends", lambda _: [])
    monkeypatch.setattr(stpo_bounds, "LENGTH_BOUNDS", {16: stpo_bounds.LENGTH_BOUNDS[16]})
    *bounds, loss = stpo.run(lab)
    assert [f.claim for f in bounds if f.verdict != HOLDS] == [
        "Channel 14 above 19 needs 1 < beta < 1.7549"
    ]
    assert "Monte Carlo needs 1" in loss.ours
    assert (lab.folder / "stpo.png").stat().st_size > 10_000


def test_terrestrial_writes_its_table_and_claims_nothing_from_too_little(fsofec, tmp_path):
    outcome = fsofec("reproduce", "terrestrial", "--effort", 0.002, "--json").json
    assert {finding["verdict"] for finding in outcome["findings"]} == {UNRESOLVED, "no claim"}
    with (tmp_path / "reproduce-terrestrial/findings.csv").open() as file:
        assert list(csv.DictReader(file)) == outcome["findings"]
    assert (tmp_path / "reproduce-terrestrial/terrestrial.pdf").exists()
