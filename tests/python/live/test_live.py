"""`fsofec live` as separate processes on loopback."""

import json
import socket
import subprocess

import numpy as np
import pytest
from processes import assert_datagrams_cross, finish, free_port, status_from

# The paper's symbol rate, at few enough samples for three processes on a busy machine.
LINK = ("--set", "waveform.sample_rate=20e6")


@pytest.fixture
def payload(tmp_path):
    def write(size):
        data = np.random.default_rng(size).bytes(size)
        (tmp_path / "payload.bin").write_bytes(data)
        return data

    return write


@pytest.mark.live
def test_three_processes_carry_5_mb_to_a_late_receiver(processes, payload, tmp_path):
    data, sent, faded, status = payload(5_000_000), free_port(), free_port(), free_port()
    transmitter = processes.live(
        "tx", "payload.bin", "--to", sent, "--status", status, "--json", *LINK
    )
    channel = processes.live(
        "channel", "--from", sent, "--to", faded, "--snr-db", 18, "--si", 0.2, *LINK
    )
    with status_from(status) as until:
        until(lambda now: now["seconds"] > 1.5)
    out, errors = finish(processes.live("rx", "--from", faded, "-o", "out.bin", "--json", *LINK))
    assert (tmp_path / "out.bin").read_bytes() == data
    assert json.loads(out)["complete"] and "LOCK" in errors
    assert json.loads(finish(transmitter, interrupt=True)[0])["passes"] >= 1
    assert b"lost on the way" in finish(channel, interrupt=True)[0]


@pytest.mark.live
def test_the_receiver_outlives_a_killed_transmitter(processes, payload, tmp_path):
    data, port, status = payload(1_500_000), free_port(), free_port()
    receiver = processes.live("rx", "--from", port, "-o", "out.bin", "--status", status, *LINK)
    with status_from(status) as until:
        assert not until(lambda now: True)["locked"]
        transmitter = processes.live("tx", "payload.bin", "--to", port, *LINK)
        until(lambda now: now["locked"] and now["received_bytes"])
        transmitter.kill()
        assert until(lambda now: not now["locked"])["received_bytes"] < len(data)
        processes.live("tx", "payload.bin", "--to", port, *LINK)
        finish(receiver)
    assert (tmp_path / "out.bin").read_bytes() == data


@pytest.mark.live
def test_ctrl_c_keeps_what_arrived_and_the_record_replays_to_the_same(
    processes, payload, fsofec, tmp_path
):
    link = ("--set", "waveform.symbol_rate=1e6", "--set", "waveform.sample_rate=3e6")
    link += ("--set", "code.list_size=1")  # A busy machine cannot lower this.
    data, sent, faded, status = payload(2_000_000), free_port(), free_port(), free_port()
    np.save(tmp_path / "beam.npy", [1.0] * 8 + [0.0] * 2)  # Blocked twice a second.
    processes.live("tx", "payload.bin", "--to", sent, *link)
    processes.live(
        "channel",
        "--from",
        sent,
        "--to",
        faded,
        "--snr-db",
        14,
        "--trace",
        "beam.npy",
        "--trace-rate",
        20,
        *link,
    )
    receiver = processes.live(
        "rx",
        "--from",
        faded,
        "-o",
        "live.bin",
        "--record",
        "live.sigmf-meta",
        "--status",
        status,
        "--json",
        *link,
    )
    with status_from(status) as until:
        until(lambda now: now["received_bytes"] > 50_000 and now["failed_codewords"] > 40)
    live = json.loads(finish(receiver, status=1, interrupt=True)[0])
    replayed = fsofec("rx", "live.sigmf-meta", "-o", "replayed.bin", "--json", *link, status=1).json
    for key in ("complete", "bytes", "missing", "codewords", "failed_codewords"):
        assert live[key] == replayed[key], key
    for key in ("snr_db", "scintillation_index", "clock_offset_ppm"):
        assert live[key] == pytest.approx(replayed[key], abs=1e-6), key
    assert (live["timing_jumps"], live["lost_samples"]) == (0, 0)
    expected = bytearray(data)
    for start, end in live["missing"]:
        expected[start:end] = bytes(end - start)
    assert (
        (tmp_path / "live.bin").read_bytes() == (tmp_path / "replayed.bin").read_bytes() == expected
    )


@pytest.mark.live
def test_standard_input_comes_out_as_standard_output(processes, fsofec, tmp_path):
    link = (
        "--link",
        "terrestrial-ldpc",
        "--set",
        "waveform.symbol_rate=2e6",
        "--set",
        "waveform.sample_rate=4e6",
    )
    data, port, status = np.random.default_rng(0).bytes(50_000), free_port(), free_port()
    transmitter = processes.live(
        "tx", "-", "--to", port, "--no-zmq-tags", *link, stdin=subprocess.PIPE
    )
    receiver = processes.live(
        "rx", "--from", port, "-o", "-", "--status", status, "--record", "live.sigmf-meta", *link
    )
    with status_from(status) as until:
        assert until(lambda now: now["locked"])["throughput"] == 0  # Locked on idle frames.
    transmitter.communicate(data, timeout=60)
    assert transmitter.returncode == 0
    assert finish(receiver)[0] == data
    fsofec("rx", "live.sigmf-meta", "-o", "replayed.bin", *link)
    assert (tmp_path / "replayed.bin").read_bytes() == data


@pytest.mark.live
def test_a_restarted_receiver_takes_up_the_datagrams(processes, udp_listener):
    port, into = free_port(), free_port(socket.SOCK_DGRAM)
    processes.live("tx", "--udp", into, "--to", port, *LINK)
    for _ in range(2):
        receiver = processes.live(
            "rx", "--from", port, "--udp", udp_listener.getsockname()[1], *LINK
        )
        assert_datagrams_cross(into, udp_listener)
        receiver.kill()


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("tx --to nowhere", "not a port"),
        ("tx --to audio:", "--link sound-card"),
        ("tx --to soapy:driver=none --link sdr", "--frequency"),
        ("tx --udp 99999", "PORT or HOST:PORT"),
        ("tx gone.bin", "cannot read payload"),
        ("rx -o - --json", "both go to standard output"),
        ("rx --record x.npy", ".sigmf-meta"),
    ],
)
def test_bad_usage_is_named(fsofec, command, message):
    assert message in fsofec("live", *command.split(), status=2).stderr


def test_a_port_in_use_is_named(fsofec):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert (
            "already in use"
            in fsofec("live", "tx", "--to", taken.getsockname()[1], status=2).stderr
        )
