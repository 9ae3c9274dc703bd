"""Sweeps: varied keys, saved counts, intervals, limits and clusters."""

import csv
import json
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np
import pytest
from gnuradio.fsofec import InputError, Turbulence, load_link
from gnuradio.fsofec.channel.air import Air
from gnuradio.fsofec.channel.fading import FadingOptions
from gnuradio.fsofec.sim.axes import Setup
from gnuradio.fsofec.sim.case import Case
from gnuradio.fsofec.sim.pulse_limits import pulse_limits
from gnuradio.fsofec.sim.runner import open_workers
from gnuradio.fsofec.sim.store import Store
from gnuradio.fsofec.sim.sweep import Sweep
from scipy import integrate, special, stats

SETUP = Setup("strong-turbulence", ["receiver.csi=genie"], FadingOptions())
SC = load_link(SETUP.link, SETUP.overrides)
WEAK = Air(Turbulence.from_si(0.2))


def test_vary_makes_a_curve_for_each_combination():
    curves = SETUP.curves(["si=0.1:0.3:0.1", "code.k=100:200:100", "frame.pilot_pattern=0011"])
    assert [curve.varied["si"] for curve in curves] == [0.1, 0.1, 0.2, 0.2, 0.3, 0.3]
    assert [curve.sweep.link.k for curve in curves] == [100, 200] * 3
    assert curves[-1].sweep.air.turbulence.scintillation_index == pytest.approx(0.3)
    assert curves[0].sweep.link.frame.pilot[:4] == [0, 0, 1, 1]


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        (["si"], "KEY=A,B,C"),
        (["rytow=1"], "did you mean 'rytov'"),
        (["si=0.1,much"], "not 'much'"),
        (["si=0.1,3"], "saturates"),
        (["si=0:1:1e-9"], "under 1000"),
        (["si=0.1", "si=0.2"], "twice"),
        (["si=0.1", "rytov=1"], "give one"),
        (["si=0:1:0.01", "code.k=1:100:1"], "more than 1000 curves"),
        (["code.list_sise=1"], "did you mean code.list_size"),
        (["clock-offset-ppm=0,50"], "--level waveform"),
    ],
)
def test_a_bad_vary_is_named_before_anything_runs(vary, message):
    with pytest.raises(InputError, match=message):
        SETUP.curves(vary)


def test_out_holds_tables_and_a_plot_with_text_kept_as_text(fsofec, tmp_path):
    (tmp_path / "=$x^$.toml").write_text('[code]\nfamily = "none"\nn = 64')
    points = fsofec(
        *("sim", "--snr-db", "8:12:4", "--si", 0.2, "--codewords", 500, "--out", "run", "--json"),
        *("--vary", "link==$x^$.toml,strong-turbulence"),
    ).json["points"]
    assert json.loads((tmp_path / "run/results.json").read_text())["points"] == points
    with (tmp_path / "run/results.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [row["link"] for row in rows] == ["'=$x^$.toml"] * 2 + ["strong-turbulence"] * 2
    assert [float(row["bler_high"]) for row in rows] == [p["bler_interval"][1] for p in points]
    assert (tmp_path / "run/plot.png").read_bytes().startswith(b"\x89PNG")


def test_a_killed_run_goes_on_to_the_same_counts(fsofec, tmp_path):
    command = [
        "sim",
        "--link=strong-turbulence",
        "--si=0.2",
        "--snr-db=8",
        "--errors=0",
        "--out=run",
    ]
    endless = [sys.executable, "-m", "gnuradio.fsofec", *command, "--codewords", str(10**12)]
    saved = {}
    with subprocess.Popen([*endless, "--workers", "1"], cwd=tmp_path) as process:
        try:
            while not saved and process.poll() is None:
                time.sleep(0.05)
                if (tmp_path / "run/counts.json").exists():
                    saved = json.loads((tmp_path / "run/counts.json").read_text())["points"]
        finally:
            process.kill()
    (saved,) = json.loads((tmp_path / "run/counts.json").read_text())["points"].values()
    codewords = 400 * saved["stretches"] + 1234
    (resumed,) = fsofec(*command, "--codewords", codewords, "--json").json["points"]
    whole = Sweep(load_link("strong-turbulence"), WEAK, codewords=codewords, errors=0).point(8.0)
    assert (resumed["codewords"], resumed["bit_errors"]) == (codewords, whole.bit_errors)


def test_stored_counts_are_not_run_again_and_serve_only_their_own_case():
    def stretches_run(sweep, snr_db=8.0):
        seen = []
        sweep.count(snr_db, workers, store, lambda tally, _: seen.append(tally.stretches))
        return seen

    store, sweep = Store(), Sweep(SC, WEAK, codewords=900, errors=0)
    with open_workers(2) as workers:
        assert stretches_run(sweep) == [1, 2, 3]
        assert stretches_run(replace(sweep, codewords=1600)) == [3, 4]
        assert stretches_run(sweep, 9.0) == [1, 2, 3]
        for air in (replace(WEAK, seed=1), replace(WEAK, coherence_time=1.0), Air()):
            assert stretches_run(replace(sweep, air=air)) == [1, 2, 3]
        assert stretches_run(replace(sweep, link=load_link("strong-turbulence"))) == [1, 2, 3]


def test_a_case_carries_its_files_and_notices_their_change(tmp_path):
    def case(frozen):
        (tmp_path / "code.txt").write_text(frozen)
        keys = ["code.n=8", "code.k=4", f"code.construction={tmp_path / 'code.txt'}"]
        trace = Turbulence.from_trace([1, 7, 3], 1e6)
        made = Case(load_link("strong-turbulence", keys), Air(trace), "symbol", 0)
        return made, made.fingerprint, made.pack()

    (first, fingerprint, packed), (_, other, _) = case("0 1 2 4"), case("0 1 2 3")
    assert fingerprint != other
    errors = first.trial(3).run(1, 500)
    assert errors.any() and (Case.unpack(packed).trial(3).run(1, 500) == errors).all()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "damaged"),
        ("[]", "damaged"),
        ('{"format": 2}', "format 2"),
        ('{"format": 1, "points": {"a": {"stretches": 1, "batches": [[1, 2, 3]]}}}', "damaged"),
    ],
)
def test_foreign_counts_are_refused_and_left_alone(tmp_path, text, message):
    (tmp_path / "counts.json").write_text(text)
    with pytest.raises(InputError, match=message):
        Store(tmp_path / "counts.json")
    assert (tmp_path / "counts.json").read_text() == text


def test_one_deep_fade_does_not_end_a_run():
    point = Sweep(SC, replace(WEAK, coherence_time=100.0), errors=100).point(6.0)
    assert point.block_errors >= 100 and 10 * 400 <= point.codewords < 100_000


@pytest.mark.parametrize(("coherence_time", "errors"), [(0.01, 0), (1.0, 100)])
def test_intervals_cover_the_long_run_rate_in_slow_fading(coherence_time, errors):
    """A word fails if any of its bits does, so the long-run rate is an integral over the gain."""
    keys = ["code.family=none", "code.n=512", "frame.pilot_length=0", "interleaver.depth=1"]
    link = load_link(overrides=[*keys, "receiver.csi=genie", "frame.repeat_preamble=false"])
    gains = stats.lognorm(np.sqrt(np.log(1.2)), scale=1.2**-0.5)
    rate = gains.expect(lambda h: 1 - stats.norm.cdf(h * np.sqrt(10**2 / 2)) ** 512)
    covered = 0
    with open_workers(None) as workers:
        for seed in range(200):
            air = Air(Turbulence.log_normal(0.2), coherence_time, seed)
            sweep = Sweep(link, air, codewords=6400, errors=errors)
            low, high = sweep.summary(20, sweep.count(20, workers, Store())).bler_interval
            covered += low <= rate <= high
    assert covered >= 180


def test_the_limits_match_known_values():
    awgn = pulse_limits(SC, Air(), np.array([8.0]))
    assert awgn.capacity_snr_db == pytest.approx(0.187 + 10 * np.log10(2), abs=0.005)
    assert awgn.uncoded_ber[0] == pytest.approx(stats.norm.sf(np.sqrt(10**0.8 / 2)), rel=1e-6)
    # So slow a fade is one gain for the whole frame.
    slow = pulse_limits(SC, Air(Turbulence.log_normal(0.2), 100.0), np.array([8.0]))
    gains = stats.lognorm(np.sqrt(np.log(1.2)), scale=1.2**-0.5)
    assert slow.outage[0] == pytest.approx(gains.cdf(10 ** ((3.197 - 8) / 20)), rel=0.05)
    assert slow.outage[0] < slow.normal_approximation[0] * 1.1 < slow.outage[0] * 1.2


def test_the_normal_approximation_takes_the_fading_into_its_variance():
    rng = np.random.default_rng(0)
    mean = 10**0.6 * (rng.gamma(4, 1 / 4, 10**6) * rng.gamma(2, 1 / 2, 10**6)) ** 2
    density = 1 - np.logaddexp(0, -rng.normal(mean, np.sqrt(2 * mean))) / np.log(2)
    margin = (1024 * density.mean() - 512 + 5) / np.sqrt(1024 * density.var())
    ours = pulse_limits(SC, Air(Turbulence.gamma_gamma(4, 2), 0.0), np.array([6.0]))
    assert stats.norm.isf(ours.normal_approximation[0]) == pytest.approx(margin, abs=0.13)


def test_the_uncoded_limit_is_the_gamma_gamma_integral():
    def integrand(h, a=4.0, b=2.0):
        density = 2 * (a * b) ** ((a + b) / 2) / special.gamma(a) / special.gamma(b)
        density *= h ** ((a + b) / 2 - 1) * special.kv(a - b, 2 * np.sqrt(a * b * h))
        return density * stats.norm.sf(h * np.sqrt(1000 / 2))

    ours = pulse_limits(SC, Air(Turbulence.gamma_gamma(4, 2), 0.0), np.array([30.0]))
    assert ours.uncoded_ber[0] == pytest.approx(integrate.quad(integrand, 0, 1)[0], rel=1e-3)


@pytest.mark.parametrize("modulation", ["ook", "ppm"])
@pytest.mark.parametrize(
    "air", [Air(Turbulence.from_rytov(3.5), 0.0), Air(Turbulence.from_trace([0, 1, 5], 1.234e5))]
)
def test_the_uncoded_limit_is_what_the_simulator_counts(modulation, air):
    link = load_link(
        overrides=["code.family=none", "receiver.csi=genie", f"waveform.modulation={modulation}"]
    )
    point = Sweep(link, air, codewords=200, errors=0).point(12.0)
    expected = pulse_limits(link, air, np.array([12.0])).uncoded_ber[0]
    assert point.ber == pytest.approx(expected, rel=4 / np.sqrt(point.bit_errors))


def test_a_cluster_gives_the_same_counts_though_a_worker_is_killed():
    distributed = pytest.importorskip("distributed")
    sweep = Sweep(SC, WEAK, codewords=40_100, errors=0)
    local = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        victim = cluster.workers[0].process.process
        pid = victim.pid

        def kill_midway(tally, _done):
            if tally.stretches == 30:
                victim.kill()

        with open_workers(None, cluster.scheduler_address) as workers:
            tally = sweep.count(8.0, workers, Store(), kill_midway)
        assert victim.pid != pid or not victim.is_alive()
    assert sweep.summary(8.0, tally) == sweep.point(8.0)


def test_a_bad_scheduler_address_is_named():
    pytest.importorskip("distributed")
    with (
        pytest.raises(InputError, match="cluster at nothing://127"),
        open_workers(None, "nothing://127.0.0.1:1"),
    ):
        pass
