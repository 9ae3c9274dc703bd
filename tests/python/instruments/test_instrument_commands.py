import json
import signal
import socket
import sys
import threading

import numpy as np
import pytest
from gnuradio.fsofec import cli
from gnuradio.fsofec.captures import open_capture
from gnuradio.fsofec.offline import recover
from loopback_awgs import Awg70000, Dg1000z, Trueform
from loopback_scopes import Ds1000z, Infiniium, InfiniiVision, Mso5

PAYLOAD = np.random.default_rng(4).bytes(4000)
DATA = ":WAVeform:DATA?"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command in this process, which spares each the imports, and return what it printed."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sent").write_bytes(PAYLOAD)
    # A test run in the background inherits an ignored SIGINT.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)

    def command(line, status=0):
        monkeypatch.setattr(sys, "argv", ["fsofec", *line.split(), "--json"])
        with pytest.raises(SystemExit) as ended:
            cli.run()
        out, err = capsys.readouterr()
        assert ended.value.code == status, out + err
        return err if status == 2 else json.loads(out)

    yield command
    signal.signal(signal.SIGINT, previous)


@pytest.fixture
def scope(run, serve):
    """A scope whose records hold some of the file."""
    run("tx sent -o loop.sigmf")
    loop = np.concatenate(list(open_capture("loop.sigmf").chunks()))
    return serve(InfiniiVision, lambda: (loop, 5e7), 400_000)


def assert_part_arrived(path):
    arrived = np.frombuffer(path.read_bytes(), np.uint8)
    right = arrived == np.frombuffer(PAYLOAD, np.uint8)
    assert 1000 < right.sum() < len(PAYLOAD)
    assert not arrived[~right].any()


@pytest.mark.parametrize(
    ("awg_kind", "scope_kind"),
    [(Trueform, InfiniiVision), (Trueform, Infiniium), (Awg70000, Mso5), (Dg1000z, Ds1000z)],
)
def test_from_generator_to_scope_to_file(run, serve, tmp_path, awg_kind, scope_kind):
    awg = serve(awg_kind)
    scope = serve(scope_kind, awg.volts, 400_000)
    written = run("tx sent -o loop.sigmf --amplitude 0.8 --offset 0.1")
    assert run(f"awg {awg.resource} loop.sigmf --on") == {
        "instrument": awg.identity,
        "samples": written["samples"],
        "sample_rate": 5e7,
        "amplitude": 0.8,
        "offset": 0.1,
        "output_on": True,
    }
    live = run(f"scope {scope.resource} -o got --count 0 --save kept --reference sent")
    assert (tmp_path / "got").read_bytes() == PAYLOAD
    assert live.pop("instrument") == scope.identity
    kept = sorted(str(path) for path in tmp_path.glob("kept/*"))
    assert live.pop("captures") == len(kept) == len(scope.records) > 1
    assert run(f"rx {' '.join(kept)} -o again --reference sent") == live | {
        "diagnosis": [],
        "link": "terrestrial-polar",
    }
    assert awg.refused == scope.refused == []


def test_an_output_left_off_sends_nothing(run, serve, fsofec, tmp_path):
    awg = serve(Trueform)
    scope = serve(InfiniiVision, awg.volts, 100_000)
    run("tx sent -o loop.arb")
    assert "output 1 is off" in fsofec("awg", awg.resource, "loop.arb").stdout
    result = run(f"scope {scope.resource} -o got --count 2", status=1)
    assert (result["bytes"], result["captures"]) == (0, 2)
    assert not (tmp_path / "got").exists()


def test_one_capture_by_default_and_none_is_overwritten(run, scope, tmp_path):
    for _ in range(2):
        assert run(f"scope {scope.resource} -o got --save kept", status=1)["captures"] == 1
        assert_part_arrived(tmp_path / "got")
    kept = sorted(path.name for path in tmp_path.glob("kept/*"))
    assert kept == ["capture-0001.sigmf", "capture-0002.sigmf"]


def test_a_lost_scope_keeps_what_arrived(run, scope, tmp_path):
    scope.faults[DATA] = lambda answer: answer() if len(scope.records) < 2 else scope.hang_up()
    error = run(f"scope {scope.resource} -o got --count 0 --timeout 1", status=2)
    assert all(part in error for part in (scope.resource, "connection", "had arrived is in got"))
    assert_part_arrived(tmp_path / "got")


def interrupt_record(scope, number):
    def data(answer):
        if len(scope.records) < number:
            return answer()
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    scope.faults[DATA] = data


def test_ctrl_c_in_a_transfer_keeps_what_arrived(run, scope, tmp_path):
    interrupt_record(scope, 2)
    assert run(f"scope {scope.resource} -o got --count 0", status=1)["captures"] == 1
    assert_part_arrived(tmp_path / "got")


@pytest.mark.parametrize("options", ["", "--raw --reference sent"])
def test_ctrl_c_before_any_capture(run, scope, tmp_path, options):
    interrupt_record(scope, 1)
    result = run(f"scope {scope.resource} -o got {options}", status=1)
    assert (result["bytes"], result["captures"]) == (0, 0)
    assert not (tmp_path / "got").exists()


def test_ctrl_c_lets_the_decoding_finish(run, scope, tmp_path, monkeypatch):
    def interrupted(*arguments, decode=recover.decode):
        signal.raise_signal(signal.SIGINT)
        decode(*arguments)

    monkeypatch.setattr(recover, "decode", interrupted)
    assert run(f"scope {scope.resource} -o got --count 0", status=1)["captures"] == 1
    assert_part_arrived(tmp_path / "got")


def test_nothing_listens(run, serve):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        resource = f"TCPIP::127.0.0.1::{reserved.getsockname()[1]}::SOCKET"
        assert "refused" in run(f"scope {resource} -o got", status=2)


def test_users_text_is_never_sent(run, serve):
    awg = serve(Awg70000)
    name = 'a";:OUTPut1;*RST.sigmf'
    run(f"tx sent -o {name}")
    assert "--channel" in run(f"awg {awg.resource} {name} --channel 1;*RST", status=2)
    assert awg.log == []
    assert not run(f"awg {awg.resource} {name}")["output_on"]
    assert not any(";" in command for command in awg.log)
