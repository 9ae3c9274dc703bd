"""Hold a live link on loopback for some seconds, and measure its latency and memory.

Usage: python scripts/live_speed.py SECONDS [SYMBOL_RATE [LINK [SAMPLES_A_SYMBOL]]]
"""

import json
import signal
import socket
import statistics
import subprocess
import sys
import time
from pathlib import Path

FSOFEC = (sys.executable, "-m", "gnuradio.fsofec", "live")
LOOPBACK = "127.0.0.1"


def free_port(kind: int) -> int:
    with socket.socket(socket.AF_INET, kind) as probe:
        probe.bind((LOOPBACK, 0))
        return int(probe.getsockname()[1])


def resident_megabytes(pid: int) -> int:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * 4096 // 10**6


def main(
    seconds: float,
    symbol_rate: float = 10e6,
    name: str = "terrestrial-polar",
    samples_a_symbol: str = "5",
) -> None:
    link = [
        f"--link={name}",
        "--set",
        f"waveform.symbol_rate={symbol_rate}",
        "--set",
        f"waveform.sample_rate={float(samples_a_symbol) * symbol_rate}",
    ]
    samples, into = free_port(socket.SOCK_STREAM), free_port(socket.SOCK_DGRAM)
    udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    udp.bind((LOOPBACK, 0))
    udp.settimeout(1)
    commands = (
        ["rx", "--from", str(samples), "--udp", str(udp.getsockname()[1])],
        ["tx", "--to", str(samples), "--udp", str(into)],
    )
    ends = [
        subprocess.Popen(
            [*FSOFEC, *words, *link, "--json"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        for words in commands
    ]
    delays, memory = [], []
    try:
        time.sleep(4)
        start = time.monotonic()
        while (now := time.monotonic()) < start + seconds:
            if now - start >= len(memory) * seconds / 10:
                memory.append([resident_megabytes(end.pid) for end in ends])
            udp.sendto(repr(now).encode().ljust(1000), (LOOPBACK, into))
            try:
                sent = float(udp.recv(2000))
            except TimeoutError:
                continue
            delays.append(1e3 * (time.monotonic() - sent))
            time.sleep(0.013)
    finally:
        for end in ends:
            end.send_signal(signal.SIGINT)
            print(json.loads(end.communicate()[0]))
    percentiles = statistics.quantiles(delays, n=100)
    print(f"latency: median {percentiles[49]:.1f} ms, 99% {percentiles[98]:.1f} ms")
    print("resident MB of rx and tx:", memory)


if __name__ == "__main__":
    main(*map(float, sys.argv[1:3]), *sys.argv[3:])
