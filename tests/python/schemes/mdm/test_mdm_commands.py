import json
import re
import subprocess
import sys

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio.fsofec import (
    InputError,
    MimoCaptureSource,
    Receiver,
    companion,
    load_link,
    open_capture,
)
from gnuradio.fsofec.channel.fading import FadingOptions
from gnuradio.fsofec.papers import mdm as papers_mdm
from gnuradio.fsofec.schemes.mdm.files import FILES
from gnuradio.fsofec.sim.axes import Setup
from mdm_bench import Bench, closed_form, normals, random_frames, unitary
from repository import ROOT

LINK = ("--link", "mdm-10x12")


def test_a_file_comes_back_through_a_strong_screen_that_needs_the_code(fsofec, tmp_path):
    payload = np.random.default_rng(0).bytes(30_000)
    (tmp_path / "in.bin").write_bytes(payload)
    coded = (*LINK, "--set", "code.family=ldpc")
    fsofec("tx", "in.bin", "-o", "sent.npy", *coded)
    air = ("--r0", 0.8e-3, "--osnr-db", 15)
    fsofec("channel", "sent.npy", "-o", "<b>.sigmf-meta", *air, *coded)
    options = ("--reference", "in.bin", "--report", "r.html", "--json", *coded)
    result = fsofec("rx", "<b>.sigmf-meta", "-o", "out.bin", *options).json
    assert (tmp_path / "out.bin").read_bytes() == payload
    assert result["detector"] == "soft-sic" and sorted(result["order"]) == list(range(10))
    assert result["ber"] == 0 and max(result["channel_ber"]) > 1e-3
    page = (tmp_path / "r.html").read_text()
    assert page.count("<img") == 3 and "<b>" not in page
    other = (
        *LINK,
        "--set",
        "code.family=ldpc",
        "--set",
        "code.seed=2",
        "--set",
        "code.iterations=5",
    )
    assert "Is [code] the same" in fsofec("rx", "sent.npy", "-o", "x", *other, status=1).stderr


def test_a_prbs_burst_comes_out_of_a_time_multiplexed_record(fsofec):
    keys = ("tdm_delay=2e-6", "tdm_burst=1.5e-6", "tdm_dispersion=85")
    link = (*LINK, *(word for key in keys for word in ("--set", f"receiver.{key}")))
    fsofec("tx", "--prbs", 2, "-o", "sent.npy", *link)
    fsofec("channel", "sent.npy", "-o", "record.npy", "--tdm", "--osnr-db", 12, *link)
    result = fsofec("rx", "record.npy", "--prbs", "--json", *link).json
    assert result["frames"] == 2 and result["osnr_db"] == pytest.approx(12, abs=0.2)
    snr_db = 12 - 10 * np.log10(10 / 12 * 34.4615 / 12.5)
    assert closed_form(snr_db) < result["ber"] < closed_form(snr_db - 0.5)
    assert np.mean(result["channel_ber"]) == pytest.approx(result["ber"])
    assert result["outage"] == 1


def test_a_scopes_four_channels_with_inexact_delay_lines(tmp_path):
    link = load_link("mdm-6x12", ["receiver.tdm_delay=3e-6", "receiver.tdm_burst=2e-6"])
    bits, matrix = random_frames(4, 6), unitary(12, 6) * np.repeat([1, 0.5, 1, 0, 1, 2], 2)[:, None]
    burst = Bench(matrix, snr_db=np.inf, offset=3e8).capture(bits)[9000:109_000]
    record = 0.1 * normals(np.random.default_rng(0), 1_000_000, 2)
    for slot, error in enumerate([0, 3111, -12500, 0, 12007, -901]):
        record[60_000 + 150_000 * slot + error :][:100_000] += burst[:, 2 * slot : 2 * slot + 2]
    np.save(tmp_path / "scope.npy", record.view(np.float32))
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    source, receiver = MimoCaptureSource(link, tmp_path / "scope.npy", 50e9), Receiver(link)
    for port in range(12):
        graph.connect((source, port), (receiver, port))
    graph.connect(receiver, sink)
    graph.run()
    assert np.array_equal(sink.data()[: bits[1:3].size], bits[1:3].ravel())


def test_columns_are_repaired_like_single_channels(tmp_path):
    values = normals(np.random.default_rng(0), 400_000, 3)
    values[390_000, 1] = np.nan
    np.save(tmp_path / "marked.npy", values)
    capture = open_capture(tmp_path / "marked.npy")
    values[390_000, 1] = values[389_999, 1]
    assert np.array_equal(np.concatenate(list(capture.columns())), values)
    assert "invalid samples" in capture.warnings[0]


@pytest.mark.parametrize(
    ("shape", "dtype", "cause"),
    [
        ((100, 6), "c8", "has 6 complex channels"),
        ((100, 13), "c8", "receives 12"),
        ((100,), "f4", "odd number of real channels"),
        ((100, 2), "c8", "time-multiplexed record"),
    ],
)
def test_a_capture_of_another_shape_is_refused(tmp_path, shape, dtype, cause):
    np.save(tmp_path / "x.npy", np.ones(shape, dtype))
    with pytest.raises(InputError, match=cause):
        FILES.received(open_capture(tmp_path / "x.npy"), load_link(LINK[1]), None, 50e9, print)


def test_noise_alone_gets_a_reason(fsofec, tmp_path):
    np.save(tmp_path / "noise.npy", normals(np.random.default_rng(0), 60_000, 12))
    assert "No training" in fsofec("rx", "noise.npy", "-o", "x", *LINK, status=1).stderr


def test_options_that_do_not_fit_the_link_are_refused(fsofec):
    assert "--r0" in fsofec("sim", "--snr-db", 9, "--si", 0.2, *LINK, status=2).stderr
    assert "no OSNR" in fsofec("sim", "--osnr-db", 9, status=2).stderr
    assert "no test pattern" in fsofec("tx", "--prbs", 1, "-o", "x.npy", status=2).stderr


@pytest.mark.parametrize(
    ("level", "csi", "most_loss_db"),
    [("symbol", "genie", 0.1), ("symbol", "pilot", 0.5), ("waveform", "pilot", 0.5)],
)
def test_the_simulator_follows_the_closed_form(level, csi, most_loss_db):
    setup = Setup(LINK[1], [f"receiver.csi={csi}"], FadingOptions(), level=level)
    trial = setup.curves()[0].sweep.case.trial(8.0)
    ber = trial.run(1, 360).mean() / 1832
    assert closed_form(8.1) < ber < closed_form(8 - most_loss_db)  # 0.1 dB is five sigma.


def test_reproduce_writes_its_findings(fsofec, tmp_path):
    fsofec("reproduce", "mdm", "--effort", 0.02, "--workers", 1, "--out", "out")
    findings = json.loads((tmp_path / "out/results.json").read_text())["findings"]
    verdicts = {finding["claim"]: finding["verdict"] for finding in findings}
    assert verdicts["The line rate is 689.23 Gbit/s"] == "no claim"
    assert verdicts["The net spectral efficiency is 13.9 bit/s/Hz"] == "no claim"
    assert len((tmp_path / "out/grid.csv").read_text().splitlines()) == 1 + 20 * 3


def test_the_flowgraphs_agree_and_sic_beats_mmse(tmp_path):
    apps = sorted((ROOT / "apps").glob("mdm*.grc"))
    environment = companion.environment() | {"HOME": str(tmp_path)}
    words = [*companion.command("grcc"), "-o", tmp_path, *apps]
    subprocess.run(words, env=environment, check=True, timeout=300)
    errors = []
    for app in apps:
        words = [sys.executable, tmp_path / f"{app.stem}.py", "--frames", "2", "--snr-db", "12"]
        output = subprocess.check_output(words, text=True, timeout=300)
        errors += map(int, re.findall(r"\((\d+) of 659520\)", output))
    whole, mmse, sic = errors
    assert 0 < whole == sic < mmse / 1.5


def test_a_trend_needs_pairs_with_errors_and_can_fail():
    def verdicts(mmse, sic):
        grid = {(4, 4): {"MMSE": np.array([mmse]), "SIC": np.array([sic])}}
        return [finding.verdict for finding in papers_mdm._trends(grid)]

    assert verdicts(0, 0) == ["no claim"] * 3
    assert (verdicts(1e-2, 1e-3)[0], verdicts(1e-3, 1e-2)[0]) == ("holds", "does not hold")
