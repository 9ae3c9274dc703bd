"""Radios and sound cards: mock drivers under the real gr-soapy and gr-audio, and a mock USRP."""

import json
import os
import signal
import socket
import subprocess
from unittest import mock

import numpy as np
import pytest
from gnuradio import blocks, uhd
from gnuradio.fsofec import InputError, load_link, open_capture, packages
from gnuradio.fsofec.live.device_streams import device_outlet
from gnuradio.fsofec.live.devices import Tuning, open_device
from processes import PATIENCE, finish, free_port, status_from
from repository import ROOT
from scipy.signal import hilbert

MOCKS = ROOT / "tests/mocks"
PAYLOAD = np.random.default_rng(0).bytes(6000)
SDR = ("--link", "sdr", "--frequency", "100e6")


@pytest.fixture(scope="module")
def drivers(tmp_path_factory):
    """An environment in which SoapySDR and ALSA find the mocks."""
    folder = tmp_path_factory.mktemp("drivers")
    (folder / "soapy").mkdir()
    for source, target, library in (
        ("radio.cc", "soapy/libmockSupport.so", "-lSoapySDR"),
        ("sound_card.cc", "card.so", "-lasound"),
    ):
        words = ["c++", "-std=c++17", "-shared", "-fPIC", MOCKS / source, library]
        subprocess.run([*words, "-o", folder / target], check=True)
    (folder / "alsa.conf").write_text(
        f'pcm_type.mock.lib "{folder / "card.so"}"\npcm.mock.type mock\n'
    )
    # Another root hides the machine's own drivers, some of which would search the network.
    return os.environ | {
        "SOAPY_SDR_ROOT": str(folder),
        "SOAPY_SDR_PLUGIN_PATH": str(folder / "soapy"),
        "ALSA_CONFIG_PATH": str(folder / "alsa.conf"),
    }


@pytest.fixture
def live(processes, drivers, tmp_path):
    (tmp_path / "payload.bin").write_bytes(PAYLOAD)

    def start(end, faults, *words):
        flag = "--to" if end == "tx" else "--from"
        radio = f"soapy:driver=mock,file=air.cf32,{faults}"
        return processes.live(end, flag, radio, *SDR, *words, env=drivers)

    return start


@pytest.fixture
def on_air(fsofec, live, tmp_path):
    """What the receiving mock plays: the upper sideband, as SciPy makes it."""
    fsofec("tx", "payload.bin", "-o", "sent.npy", "--link", "sdr")
    hilbert(np.load(tmp_path / "sent.npy")).astype(np.complex64).tofile(tmp_path / "air.cf32")


def test_the_whole_payload_leaves_a_deep_queue_within_full_scale(fsofec, live, tmp_path):
    sender = live("tx", "queue=1.5", "payload.bin", "--repeat", 1, "--amplitude", 1, "--json")
    out, errors = finish(sender)
    air = np.fromfile(tmp_path / "air.cf32", np.complex64)
    assert len(air) >= json.loads(out)["samples"] and "says hello" in errors
    assert 0.98 < np.abs(air).max() <= 1.001
    np.save(tmp_path / "got.npy", air.real)
    fsofec("rx", "got.npy", "-o", "out.bin", "--link", "sdr")
    assert (tmp_path / "out.bin").read_bytes() == PAYLOAD


@pytest.mark.parametrize("output", ["-", "/dev/stdout"])
def test_standard_output_holds_the_payload_alone(live, on_air, output):
    out, errors = finish(live("rx", "", "-o", output))
    assert out == PAYLOAD and "says hello" in errors and "complete" in errors


def test_a_radios_time_stamps_count_what_it_lost(live, on_air):
    results = json.loads(finish(live("rx", "skip=12345", "-o", "out.bin", "--json"))[0])
    assert results["complete"] and results["lost_samples"] == 12345


@pytest.mark.parametrize(
    ("faults", "options", "cause"),
    [
        ("lowest=325e6", (), "tuned to 2400 MHz, not to 100 MHz"),
        ("rate=2048000", (), "waveform.sample_rate=2048000"),
        ("gain=12", ("--gain", 30), "gain to 12 dB, not to 30"),
        ("", ("--gain", 60), "from 0 to 47 dB"),
        ("fail=1", (), "does not start: no buffer could be made"),
    ],
)
@pytest.mark.parametrize("end", ["tx", "rx"])
def test_a_radio_that_does_otherwise_is_refused(live, tmp_path, end, faults, options, cause):
    out, errors = finish(live(end, faults, *options, "--json"), status=2)
    assert cause in errors and not out and not (tmp_path / "air.cf32").exists()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_a_radio_that_hangs_as_it_starts(live, number):
    sender = live("tx", "hang=1")
    assert any(b"says hello" in line for line in iter(sender.stderr.readline, b""))
    sender.send_signal(number)
    assert sender.wait(PATIENCE) == -number


def test_radios_that_die_are_named_and_the_recording_is_kept(live, on_air, tmp_path):
    receiver = live("rx", "die=0.2", "--record", "kept.sigmf-meta")
    sender = live("tx", "die=0.2,file=sent.cf32")
    assert "given no samples for 4 s (Soapy source error: STREAM_ERROR" in finish(receiver, 2)[1]
    assert "taken no samples for 4 s (Soapy sink error: STREAM_ERROR" in finish(sender, 2)[1]
    assert open_capture(tmp_path / "kept.sigmf-meta").samples > 390_000


@pytest.mark.live
def test_a_modem_sends_and_hears_through_radios(processes, drivers, tmp_path):
    keys = ("symbol_rate=200e3", "sample_rate=2e6", "subcarrier=500e3")
    options = [word for key in keys for word in ("--set", f"waveform.{key}")]

    def run(sent, heard, condition):
        watch, radio = free_port(), "soapy:driver=mock,file="
        ends = ("--to", radio + sent, "--from", radio + heard, "--frequency", "100e6")
        ports = ("--udp", free_port(socket.SOCK_DGRAM), "--status", watch)
        modem = processes.live("modem", *ends, *ports, *options, env=drivers)
        with status_from(watch) as until:
            until(condition)
        finish(modem, interrupt=True)

    np.zeros(1000, np.complex64).tofile(tmp_path / "dark.cf32")
    run("first.cf32", "dark.cf32", lambda now: now["state"] == "dark" and now["seconds"] > 1)
    run("second.cf32", "first.cf32", lambda now: now["state"] == "unheard")


def test_a_missing_driver_is_named_with_its_package(processes, drivers):
    sender = processes.live("tx", "--to", "soapy:driver=hackrf", *SDR, env=drivers)
    assert "apt install soapysdr-module-hackrf. Installed drivers: mock" in finish(sender, 2)[1]


@pytest.mark.parametrize(("end", "flag"), [("tx", "--to"), ("rx", "--from")])
def test_a_sound_card_at_another_rate_is_refused(processes, drivers, end, flag):
    quiet = drivers | {"GR_CONF_LOG_LOG_LEVEL": "error"}
    process = processes.live(end, flag, "audio:mock", "--link", "sound-card", env=quiet)
    assert "runs at 44100 samples a second, not at 48000" in finish(process, 2)[1]


def test_a_device_gets_the_samples_at_the_chosen_level():
    sink = blocks.vector_sink_f()
    with device_outlet([sink], 0.25, 48e3, 4096) as outlet:
        for _ in range(3):
            outlet.write(np.array([1, -1], np.float32))
    assert sink.data()[:7] == [0.25, -0.25] * 3 + [0]


@pytest.fixture(params=["usrp_sink", "usrp_source"])
def usrp(request):
    """Opening a real one would search the network for it."""
    radio = mock.NonCallableMock(spec=getattr(uhd, request.param))
    radio.get_samp_rate.return_value = 2e6
    radio.get_center_freq.return_value = 50e6 + 0.3
    radio.get_gain.return_value = 10.25
    tuning = Tuning(50e6, 10, "RX", "A:A")
    with mock.patch.object(uhd, request.param, return_value=radio) as opened:
        yield (
            radio,
            opened,
            lambda: open_device(
                "uhd:serial=1", load_link("sdr"), tuning, request.param == "usrp_sink"
            ),
        )


def test_a_usrp_is_set_up_with_methods_that_it_has(usrp):
    radio, opened, open_it = usrp
    assert radio in open_it() and opened.call_args.args[0] == "serial=1"


@pytest.mark.parametrize(
    ("getter", "value", "cause"),
    [
        ("get_samp_rate", 2.048e6, r"waveform\.sample_rate=2048000"),
        ("get_center_freq", 70e6, "tuned to 70 MHz, not to 50 MHz"),
        ("get_gain", 0, "gain to 0 dB"),
    ],
)
def test_a_usrp_that_clips_a_request_is_refused(usrp, getter, value, cause):
    radio, _, open_it = usrp
    getattr(radio, getter).return_value = value
    with pytest.raises(InputError, match=cause):
        open_it()


def test_a_usrps_errors_name_the_cure(usrp, monkeypatch):
    radio, opened, open_it = usrp
    radio.set_subdev_spec.side_effect = RuntimeError("Invalid subdev spec")
    with pytest.raises(InputError, match="--subdev A:0 --antenna A on an X300"):
        open_it()
    monkeypatch.setattr(packages, "has_uhd_tools", lambda: False)
    opened.side_effect = RuntimeError("No devices found")
    with pytest.raises(InputError, match=r"No devices found.*apt install uhd-host"):
        open_it()
