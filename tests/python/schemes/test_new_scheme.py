"""A scheme needs one entry in the registry, and no change anywhere else."""

import json
import math
import sys

import numpy as np
import pytest
from processes import finish, free_port
from repository import ROOT

PAYLOAD = np.random.default_rng(0).bytes(5000)


@pytest.fixture
def start(processes, monkeypatch, tmp_path):
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "tests/python/support"), prepend=":")
    (tmp_path / "payload").write_bytes(PAYLOAD)
    return lambda line: processes.start(sys.executable, "-m", "toy_scheme", *line.split())


@pytest.fixture
def toy(start):
    def run(line, status=0):
        out, errors = finish(start(line), status)
        return json.loads(out) if "--json" in line else out.decode() + errors

    return run


def test_a_file_crosses_the_schemes_own_channel_and_is_measured_in_its_unit(toy, tmp_path):
    assert "4-PPM onto a photon counter" in toy("links")
    assert toy("tx payload -o sent.sigmf-meta --link toy --json")["samples"] == 46 * 4 * 576
    toy("channel sent.sigmf-meta -o got.sigmf-meta --snr-db 13")
    result = toy("rx got.sigmf-meta -o back --reference payload --json")
    assert (tmp_path / "back").read_bytes() == PAYLOAD
    assert (result["codewords"], result["bit_errors"], result["snr_db"]) == (46, 0, None)
    assert result["photons_per_pulse"] == pytest.approx(10**1.3, abs=4 * math.sqrt(20 / 23552))

    toy("convert got.sigmf-meta -o bare.npy")
    assert "recognised the signal of --link toy" in toy("rx bare.npy -o back")
    assert "without its decoder" in toy("rx got.sigmf-meta -o back --without-fec raw", status=2)


def test_a_failure_is_explained_without_a_word_of_snr(toy, tmp_path):
    toy("tx payload -o sent.sigmf-meta --link toy")
    toy("channel sent.sigmf-meta -o got.sigmf-meta --snr-db 8")
    said = toy("rx got.sigmf-meta -o back --report page.html", status=1)
    assert "of 46 codewords failed, with photons a pulse 6.3" in said and "SNR" not in said
    page = (tmp_path / "page.html").read_text()
    assert "<dt>photons a pulse</dt><dd>6.3</dd>" in page and "<img" in page

    np.save(tmp_path / "dark.npy", np.zeros(10_000))
    assert "No whole frame of toy" in toy("rx dark.npy -o back --link toy", status=1)


def test_its_simulation_follows_the_closed_form(toy, tmp_path):
    """A pulse with no photon is taken for the first slot, so half of its bits are wrong."""
    sweep = toy("sim --link toy --snr-db 7 --codewords 500 --errors 0 --out out --json")
    expected = math.exp(-(10**0.7)) / 2 * 500 * 1000
    # Errors come in ones and twos, which gives them 1.5 times Poisson's variance.
    assert sweep["points"][0]["bit_errors"] == pytest.approx(
        expected, abs=4 * math.sqrt(1.5 * expected)
    )
    assert (tmp_path / "out/plot.png").exists()
    assert "only with --level waveform" in toy("sim --link toy --snr-db 7 --level symbol", status=2)


def test_its_stages_are_timed_by_name(toy):
    results = toy("bench finder --runs 1 --json")["results"]
    assert [result["name"] for result in results] == ["toy: frame finder"]


@pytest.mark.live
def test_it_runs_live_and_the_record_replays_to_the_same(start, toy, tmp_path):
    sent, counted = free_port(), free_port()
    start(f"live tx payload --link toy --to {sent}")
    start(f"live channel --link toy --from {sent} --to {counted} --snr-db 9")
    live = toy(f"live rx --link toy --from {counted} -o live --record r.sigmf-meta --json")
    replayed = toy("rx r.sigmf-meta -o replayed --json")
    assert (tmp_path / "live").read_bytes() == (tmp_path / "replayed").read_bytes() == PAYLOAD
    assert live["photons_per_pulse"] == pytest.approx(10**0.9, rel=0.02)
    for key in ("complete", "codewords", "failed_codewords", "photons_per_pulse"):
        assert live[key] == pytest.approx(replayed[key]), key
