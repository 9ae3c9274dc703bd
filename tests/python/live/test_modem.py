"""`live modem`, from its samples to ping and curl."""

import itertools
import json
import os
import shutil
import socket

import numpy as np
import pytest
from gnuradio.fsofec import load_link
from gnuradio.fsofec.live.tun import flow_of
from gnuradio.fsofec.receive.reception import Reception
from gnuradio.fsofec.receive.replay import Replay
from gnuradio.fsofec.schemes.resilient.modem import panel
from gnuradio.fsofec.schemes.resilient.modem.adaptation import Setting
from gnuradio.fsofec.schemes.resilient.modem.core import ModemCore
from gnuradio.fsofec.transport.messages import FileMessage
from network import (
    INTERFACE,
    SYMBOL_RATE,
    Network,
    bits_a_symbol,
    download,
    lacking,
    round_trips,
    write_trace,
)
from processes import FSOFEC, assert_datagrams_cross, finish, free_port, status_from

FRAME = 40_000  # Samples, with room to spare.
SLOW = ("--set", "waveform.symbol_rate=1e6", "--set", "waveform.sample_rate=2e6")


@pytest.fixture(scope="module")
def link():
    return load_link("resilient", ["waveform.symbol_rate=2e6", "waveform.sample_rate=4e6"])


def frames_of(waveform, count):
    return np.concatenate(list(itertools.islice(waveform, count)))


def noisy(samples):
    return samples + np.random.default_rng(0).normal(0, 0.1, len(samples)).astype(np.float32)


def hear(core, samples):
    rate = core.link.sample_rate
    replay = Replay(core.link, [noisy(samples)], rate, chain=core.receive_chain(rate))
    return [packet for frames in replay for packet in core.take(frames)]


def test_no_word_is_lost_when_the_rate_and_the_span_change(link):
    near, far = (ModemCore(link, None, False) for _ in range(2))
    waveform, sent = near.waveform(FRAME), []
    for variant, span in [(0, 1), (5, 1), (5, 4), (2, 4), (3, 20), (3, 2), (1, 1), (4, 1)]:
        near._fixed = Setting(variant, span)
        sent.append(frames_of(waveform, 22 if variant == 3 else 6))
    hear(far, np.concatenate([*sent, np.zeros(50_000, np.float32)]))
    words = near.status()["send"]["codewords"]
    heard = far.status()["receive"]
    assert words > 40 and heard["codewords"] - heard["failed_codewords"] == words


def test_an_end_says_what_it_hears(link):
    def state(samples):
        core = ModemCore(link, None, False)
        hear(core, samples(core))
        return core.status()["state"]

    def own(core):
        return frames_of(core.waveform(FRAME), 8)

    file = FileMessage(link, bytes(5000))
    assert state(own) == "reflection"
    assert state(lambda _: own(ModemCore(link, None, False))) == "unheard"
    assert state(lambda _: np.concatenate(list(link.waveform([file.batches()], 2)))) == "one-way"
    assert state(lambda core: 0.07 * own(core)) == "weak"
    assert state(lambda core: 0 * own(core)) == "dark"


def test_a_one_way_receiver_skips_a_modems_words(link):
    modem = frames_of(ModemCore(link, None, False).waveform(FRAME), 8)
    payload = np.random.default_rng(0).bytes(5000)
    file = list(link.waveform([FileMessage(link, payload).batches()], 2))
    reception = Reception(link)
    replay = Replay(link, [noisy(np.concatenate([modem, *file]))], link.sample_rate)
    assert not [datagram for frames in replay for datagram in reception.take(frames)]
    assert reception.complete and bytes(reception.file.data) == payload


def test_rx_names_a_modems_signal(fsofec, link, tmp_path):
    np.save(tmp_path / "a.npy", noisy(frames_of(ModemCore(link, None, False).waveform(FRAME), 8)))
    options = ("--link", "resilient", "--sample-rate", 2e7)
    assert "two-way modem" in fsofec("rx", "a.npy", "-o", "out", *options, status=1).stderr


def test_a_connection_is_a_flow():
    def udp(port, data, flags=0):
        head = bytes([0x45, 0, 0, 0, *data[:2], flags, 0, 64, 17, 0, 0, 10, 9, 0, 1, 10, 9, 0, 2])
        return flow_of(head + port.to_bytes(4, "big") + data)

    assert udp(1, b"one") == udp(1, b"two") != udp(2, b"one")
    assert udp(1, b"one", flags=0x20) == udp(2, b"two", flags=0x20)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ((), "either --tun NAME"),
        (("--tun", "a/b"), "--tun takes a name"),
        (("--tun", "fso0", "--address", "10.9.0.1"), "its prefix"),
        (("--udp", 9, "--address", "10.9.0.1/24"), "need --tun"),
        (("--udp", 9, "--link", "terrestrial-polar"), "frame.layout 'resilient'"),
        (("--udp", 9, "--latency", 0.001), "latency must be at least"),
    ],
)
def test_bad_options_are_named(fsofec, options, cause):
    assert cause in fsofec("live", "modem", *options, status=2).stderr


def test_the_missing_privilege_is_named(processes):
    if not (os.access("/dev/net/tun", os.W_OK) and shutil.which("setpriv")):
        pytest.skip("needs /dev/net/tun and setpriv")
    without = ("setpriv", "--bounding-set", "-net_admin") if os.geteuid() == 0 else ()
    errors = finish(processes.start(*without, *FSOFEC, "live", "modem", "--tun", "fso0"), 2)[1]
    assert "CAP_NET_ADMIN" in errors and "--udp" in errors


@pytest.mark.live
def test_datagrams_and_their_answers_cross_without_privileges(processes, udp_listener):
    out, back, watch = (free_port() for _ in range(3))
    near_port, far_port = (free_port(socket.SOCK_DGRAM) for _ in range(2))
    near = ("--udp", near_port, "--to", out, "--from", back, "--status", watch, "--json")
    far = (
        "--udp",
        far_port,
        "--udp-to",
        udp_listener.getsockname()[1],
        "--to",
        back,
        "--from",
        out,
    )
    modem, _ = (processes.live("modem", *words, *SLOW) for words in (near, far))
    assert_datagrams_cross(near_port, udp_listener)
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as client, status_from(watch) as until:
        client.settimeout(10)
        client.sendto(b"question", ("127.0.0.1", near_port))
        question, asker = udp_listener.recvfrom(99)
        udp_listener.sendto(question + b"?", asker)
        assert client.recv(99) == b"question?"
        status = until(lambda now: now["send"]["rate"] == now["receive"]["rate"] == "5/6")
    lines = panel.panel(status).splitlines()
    assert lines[0].startswith("UP") and max(map(len, lines)) < 80
    totals = json.loads(finish(modem, interrupt=True)[0])
    assert totals["receive"]["bytes"] == 9 and totals["send"]["abandoned_packets"] == 0


@pytest.mark.live
def test_a_network_stays_up_through_weather_and_restarts():
    if cause := lacking():
        pytest.skip(cause)
    with Network() as network:
        for end in "ab":
            network.start_modem(end)
            network.start_channel(end, "--snr-db", 14)
        network.until("a", lambda now: now["send"]["rate"] == now["receive"]["rate"] == "5/6")
        second = network.run("a", *FSOFEC, "live", "modem", "--tun", INTERFACE)
        assert "exists already" in second

        iperf, ping = network.iperf(2), network.ping("a", "-i", 0.1, "-c", 20)
        # By the modem's own clock, which counts symbols, so a slow machine changes nothing.
        network.until("b", lambda now: now["receive"]["throughput"] > 0.65 * SYMBOL_RATE)
        assert bits_a_symbol(iperf) > 0 and len(round_trips(ping.communicate()[0])) == 20

        fetch = download(network, 500_000)
        weather = [(0, 18), (2, 4), (3, 18), (3, -200), (4.5, -200), (4.5, 18), (60, 18)]
        network.start_channel("a", *write_trace(network.folder, weather, si=0.2))
        fetch()  # At its best, the link needs longer than the light lasts.

        network.start_modem("b")
        network.until("a", lambda now: now["peer_restarts"] == 1 and now["state"] == "up")
        assert len(round_trips(network.ping("a", "-i", 0.1, "-c", 3).communicate()[0])) == 3
        sent = network.stop_modem("a")["send"]
        assert sent["retries"] > 0 and sent["bytes"] > 500_000
        assert INTERFACE not in network.run("a", "ip", "link")
