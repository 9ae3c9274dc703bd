"""The link through the commands, and its error rates against theory."""

import csv
import math

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio.fsofec import ScppmCode, TimeTagSource, hpe_demodulator, load_link, scppm_decoder
from gnuradio.fsofec.schemes.ccsds_hpe.capacity import (
    counting_capacity,
    gaussian_capacity,
    least_db,
)
from processes import finish
from scipy import special
from space_links import Hpe, Photons

SENDER = Hpe(rows=2, step=1890)


def test_rx_takes_a_time_taggers_table_and_reports(fsofec, tmp_path):
    payload = SENDER.payload(3)
    tags = Photons(jitter=0.1).tags(SENDER, SENDER.symbols(payload))
    # Two detectors' tags, one list after the other.
    rows = [f"{channel},{tag}" for channel in (1, 2) for tag in tags[channel - 1 :: 2].tolist()]
    (tmp_path / "tags.csv").write_text("\n".join(["channel,time (ps)", *rows]))
    options = ["--time-tags", 1e-12, "--raw", "--report", "r.html", "--json", *SENDER.options[2:]]
    result = fsofec("rx", "tags.csv", "-o", "frames", *options)
    assert (tmp_path / "frames").read_bytes() == payload
    assert "were sorted" in result.stderr and "2 channels were merged" in result.stderr
    assert result.json["transfer_frames"] == len(payload) // 300
    assert result.json["jitter"] == pytest.approx(0.1e-9, rel=0.25)
    assert "guard slots" in (tmp_path / "r.html").read_text()


def test_a_file_passes_a_counter_as_tags_and_as_samples(fsofec, tmp_path):
    (tmp_path / "sent").write_bytes(payload := np.random.default_rng(0).bytes(3000))
    fsofec("tx", "sent", "-o", "tx.sigmf-meta", "--link", "ccsds-hpe")
    air = [
        "--photons",
        4,
        "--background",
        0.1,
        "--dead-time",
        50e-9,
        "--jitter",
        20e-9,
        "--si",
        0.1,
    ]
    fsofec("channel", "tx.sigmf-meta", "-o", "tags.txt", "--time-tags", 1e-10, *air)
    fsofec("channel", "tx.sigmf-meta", "-o", "counts.sigmf-meta", *air)
    for capture in (["tags.txt", "--time-tags", 1e-10], ["counts.sigmf-meta"]):
        assert (
            fsofec("rx", *capture, "-o", "back", "--reference", "sent", "--json").json["ber"] == 0
        )
        assert (tmp_path / "back").read_bytes() == payload


def test_the_blocks_decode_time_tags(tmp_path):
    np.save(tmp_path / "tags.npy", Photons().tags(SENDER, SENDER.symbols(SENDER.payload(2))))
    graph, sink, link = gr.top_block(), blocks.vector_sink_b(), load_link("ccsds-hpe", SENDER.keys)
    source, demodulator = (
        TimeTagSource(tmp_path / "tags.npy"),
        hpe_demodulator(link, time_tags=True),
    )
    graph.connect(source, demodulator, scppm_decoder(ScppmCode()), sink)
    graph.run()
    assert np.packbits(sink.data()).tobytes()[4:304] == SENDER.payload(2)[:300]


def test_sim_sweeps_photons_beside_the_capacity(fsofec, tmp_path):
    sweep = ["--photons", "1.7:1.85:0.15", "--background", 0.2, "--codewords", 160, "--errors", 0]
    low, high = fsofec("sim", "--link", "ccsds-hpe", *sweep, "--out", "out", "--json").json[
        "points"
    ]
    assert (low["photons"], high["photons"]) == (1.7, 1.85)
    assert low["capacity_photons"] == pytest.approx(1.54, abs=0.01)
    # Exact decoding loses 150 of 400 at 1.7: three standard deviations of both counts together.
    assert low["bler"] == pytest.approx(0.375, abs=0.136) and high["block_errors"] == 0
    with (tmp_path / "out/results.csv").open() as file:
        assert [row["photons"] for row in csv.DictReader(file)] == ["1.7", "1.85"]


def test_sim_runs_the_whole_receiver_where_the_counter_is_not_ideal(fsofec):
    sweep = ["--photons", 1.95, "--background", 0.2, "--codewords", 20, "--clock-offset-ppm", 100]
    points = fsofec("sim", "--link", "ccsds-hpe", *sweep, "--vary", "jitter=5e-9,2e-7", "--json")
    assert [point["block_errors"] for point in points.json["points"]] == [0, 20]


@pytest.mark.parametrize(("order", "photons"), [(16, 1.54), (64, 1.79)])
def test_the_capacity_is_the_known_one(order, photons):
    half = math.log2(order) / 2
    least = least_db(lambda db: counting_capacity(order, 10 ** (db / 10), 0.2), half)
    assert 10 ** (least / 10) == pytest.approx(photons, abs=0.012)


def test_the_capacity_meets_its_closed_form_and_a_simulation():
    assert counting_capacity(16, 1, 2e-9) == pytest.approx(4 * (1 - math.exp(-1)), abs=1e-3)
    llrs = 2.5 * (np.random.default_rng(0).standard_normal((100_000, 8)) + 2.5 * np.eye(8)[0])
    bits = 3 + (llrs[:, 0] - special.logsumexp(llrs, axis=1)) / math.log(2)
    assert gaussian_capacity(8, 2.5) == pytest.approx(bits.mean(), abs=4 * bits.std() / 316)


@pytest.mark.live
def test_a_file_crosses_a_live_counter(processes, tmp_path):
    (tmp_path / "sent").write_bytes(payload := np.random.default_rng(0).bytes(8000))
    link, first, second = ["--link", "ccsds-hpe"], "ipc://first", "ipc://second"
    receiver = processes.live("rx", "-o", "back", "--from", second, *link)
    air = ["--photons", 3, "--background", 0.2]
    processes.live("channel", "--from", first, "--to", second, *air, *link)
    processes.live("tx", "sent", "--to", first, *link)
    finish(receiver)
    assert (tmp_path / "back").read_bytes() == payload
