"""Two modems in network namespaces of their own, joined by `live channel` each way."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import zmq
from gnuradio.fsofec.bindings import FadingChannel, Turbulence
from processes import FSOFEC, PATIENCE

SYMBOL_RATE = 2e6
LINK = ("--link", "resilient", "--set", "waveform.symbol_rate=2e6")
LINK += ("--set", "waveform.sample_rate=8e6")
ADDRESS = {"a": "10.9.0.1", "b": "10.9.0.2"}
OTHER = {"a": "b", "b": "a"}
INTERFACE = "fso0"


def lacking():
    """Why no such network can be made here, or None."""
    if missing := [name for name in ("ip", "ping", "iperf3", "curl") if not shutil.which(name)]:
        return f"needs {missing[0]}"
    name = f"fsofec-probe-{os.getpid()}"
    if subprocess.run(["ip", "netns", "add", name], capture_output=True).returncode:
        return "needs the privilege to make network namespaces"
    tun = ["ip", "-n", name, "tuntap", "add", "mode", "tun"]
    failed = subprocess.run(tun, capture_output=True).returncode
    subprocess.run(["ip", "netns", "delete", name], check=True)
    return "needs /dev/net/tun" if failed else None


def round_trips(ping_output):
    """In seconds."""
    assert "DUP" not in ping_output and "wrong data" not in ping_output, ping_output
    return [float(text) / 1e3 for text in re.findall(r"time=([\d.]+) ms", ping_output)]


def _kill(process):
    if process:
        process.kill()
        process.wait()


class Network(ExitStack):
    def __init__(self):
        super().__init__()
        # Not pytest's folder, since the path of a socket must be short.
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory()))
        self.modems, self.channels = {}, {}
        self._context = self.enter_context(zmq.Context())
        self._spaces = {end: f"fsofec-{end}-{os.getpid()}" for end in ADDRESS}
        for space in self._spaces.values():
            subprocess.run(["ip", "netns", "add", space], check=True)
            self.callback(subprocess.run, ["ip", "netns", "delete", space], check=True)

    def start(self, end, *words, **options):
        """A process in an end's namespace."""
        command = ["ip", "netns", "exec", self._spaces[end], *map(str, words)]
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT} | options
        process = subprocess.Popen(command, cwd=self.folder, text=True, **options)
        self.enter_context(process)
        self.callback(process.kill)
        return process

    def run(self, end, *words):
        return self.start(end, *words).communicate(timeout=10 * PATIENCE)[0]

    def _live(self, end, *words):
        with (self.folder / f"{words[0]}-{end}.log").open("a") as log:
            return self.start(end, *FSOFEC, "live", *words, *LINK, stderr=log)

    def _socket(self, name):
        return f"ipc://{self.folder}/{name}"

    def start_modem(self, end, *options):
        """One that runs is killed first."""
        _kill(self.modems.get(end))
        self.modems[end] = self._live(
            end,
            *("modem", "--tun", INTERFACE, "--address", f"{ADDRESS[end]}/24", "--json"),
            *("--to", self._socket(f"from-{end}"), "--from", self._socket(f"to-{end}")),
            *("--status", self._socket(f"status-{end}"), *options),
        )

    def start_channel(self, end, *options):
        """The air that `end` sends into. One that runs is killed first."""
        _kill(self.channels.get(end))
        self.channels[end] = self._live(
            end,
            *("channel", "--from", self._socket(f"from-{end}"), "--seed", ord(end)),
            *("--to", self._socket(f"to-{OTHER[end]}"), *options),
        )

    def stop_modem(self, end):
        """Its totals."""
        self.modems[end].send_signal(signal.SIGINT)
        output = self.modems[end].communicate(timeout=PATIENCE)[0]
        assert self.modems[end].returncode == 0, self.log(end)
        return json.loads(output)

    def log(self, end):
        return (self.folder / f"modem-{end}.log").read_text()

    def statuses(self, end):
        with self._context.socket(zmq.SUB) as subscriber:
            subscriber.subscribe(b"")
            subscriber.connect(self._socket(f"status-{end}"))
            while True:
                assert subscriber.poll(1000 * PATIENCE), self.log(end)
                yield json.loads(subscriber.recv())

    def until(self, end, condition):
        deadline = time.monotonic() + PATIENCE
        for status in self.statuses(end):
            if condition(status):
                return status
            assert time.monotonic() < deadline, status

    def ping(self, end, *words, **options):
        return self.start(end, "ping", "-n", *words, ADDRESS[OTHER[end]], **options)

    def serve(self, end, port, *words):
        """Start a server, and wait until it listens."""
        self.start(end, *words, stdout=subprocess.DEVNULL)
        deadline = time.monotonic() + PATIENCE
        while f":{port} " not in self.run(end, "ss", "-ltn"):
            assert time.monotonic() < deadline
            time.sleep(0.05)

    def iperf(self, seconds, *options):
        """From a to b."""
        self.serve("b", 5201, "iperf3", "--server", "--one-off", "--bind", ADDRESS["b"])
        return self.start("a", "iperf3", "-c", ADDRESS["b"], "-t", seconds, "--json", *options)


def bits_a_symbol(iperf):
    result = json.loads(iperf.communicate(timeout=20 * PATIENCE)[0])
    return result["end"]["sum_received"]["bits_per_second"] / SYMBOL_RATE


def download(network, size):
    """A function with which b fetches a file from a, and checks it."""
    data = np.random.default_rng(0).bytes(size)
    (network.folder / "served").write_bytes(data)
    network.serve("a", 8000, sys.executable, "-m", "http.server", "--bind", ADDRESS["a"])

    def fetch():
        url = f"http://{ADDRESS['a']}:8000/served"
        said = network.run("b", "curl", "-sS", "--noproxy", "*", "-m", 300, "-o", "fetched", url)
        assert not said and (network.folder / "fetched").read_bytes() == data, said

    return fetch


def write_trace(folder, weather, si):
    """The options for a channel whose SNR goes through these (seconds, dB), with turbulence."""
    rate, (seconds, decibels) = 10_000, np.transpose(weather)
    times = np.arange(int(seconds[-1] * rate)) / rate
    turbulence = FadingChannel(rate, 1, np.inf, Turbulence.from_si(si), 1e-3)
    light = 10 ** (np.interp(times, seconds, decibels) / 20)
    light *= turbulence.process(np.zeros(len(times), np.float32))[1]
    np.save(folder / "weather.npy", light.astype(np.float32))
    return "--trace", "weather.npy", "--trace-rate", rate, "--snr-db", 20 * np.log10(light.mean())
