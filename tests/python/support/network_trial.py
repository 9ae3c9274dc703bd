"""The long trial of docs/network.md. As root: python network_trial.py [MINUTES] [PICTURE]"""

import json
import re
import sys
import time
from pathlib import Path
from threading import Thread

import numpy as np
from matplotlib.figure import Figure
from network import Network, download, round_trips, write_trace

# Seconds, and the SNR in dB. It repeats.
WEATHER = [
    (0, 18),
    (5, 18),
    (25, 4),
    (45, 18),
    (50, 18),
    (50, -200),
    (53, -200),
    (53, 18),
    (60, 18),
]
CHANNEL_RESTART, MODEM_RESTART, SHOWN = 60, 90, 100
DOWNLOAD_BYTES = 10_000_000


def resident_megabytes(process):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return round(int(re.search(r"VmRSS:\s+(\d+)", status)[1]) / 1024, 1)


def checksum_errors(network, end):
    rows = [line.split() for line in network.run(end, "cat", "/proc/net/snmp").splitlines()]
    tables = [dict(zip(*pair, strict=True)) for pair in zip(rows[::2], rows[1::2], strict=True)]
    return sum(
        int(table.get(key, 0)) for table in tables for key in ("InCsumErrors", "InHdrErrors")
    )


def run(network, seconds):
    air = write_trace(network.folder, WEATHER, si=0.2)
    for end in "ab":
        network.start_modem(end)
    network.until("a", lambda _status: True)
    for end in "ab":
        network.start_channel(end, *air)
    network.until("a", lambda status: status["state"] == "up")
    start, statuses, downloads, memory = time.time(), [], [], []
    fetch = download(network, DOWNLOAD_BYTES)
    with (network.folder / "ping.log").open("w") as log:
        ping = network.ping("b", "-D", "-i", 0.2, "-w", seconds, stdout=log)

    def load():
        while time.time() < start + seconds:
            fetch()
            downloads.append(round(time.time() - start, 1))

    loader = Thread(target=load)
    loader.start()
    events = {CHANNEL_RESTART: lambda: network.start_channel("a", *air)}
    events[MODEM_RESTART] = lambda: network.start_modem("b")
    for status in network.statuses("a"):
        statuses.append((now := time.time() - start, status))
        if events and now > min(events):
            events.pop(min(events))()
        if now > 60 * len(memory) + 30:
            memory.append([resident_megabytes(network.modems[end]) for end in "ab"])
        if not loader.is_alive():
            break
    ping.wait()
    answers = (network.folder / "ping.log").read_text()
    arrivals = np.array(re.findall(r"\[([\d.]+)\] \d+ bytes", answers), float) - start
    totals = {
        "downloads_whole_at": downloads,
        "megabytes_each_minute": memory,
        "ping_back_after": arrivals[arrivals > MODEM_RESTART + 0.2][0] - MODEM_RESTART,
        "pings": answers.splitlines()[-2],
        "checksum_errors": [checksum_errors(network, end) for end in "ab"],
        "sender": network.stop_modem("a"),
    }
    return totals, statuses, (arrivals, np.array(round_trips(answers)))


def draw(statuses, pings, path):
    figure = Figure(figsize=(8, 7), layout="constrained")
    axes = figure.subplots(5, sharex=True, height_ratios=(2, 1.5, 1.5, 3, 3))
    times, sent = zip(*((now, status["send"]) for now, status in statuses), strict=True)
    curves = {
        "SNR (dB)": [own["snr_db"] for own in sent],
        "Code rate": [np.divide(*map(int, own["rate"].split("/"))) for own in sent],
        "Span (ms)": [1e3 * own["span"] for own in sent],
        "Throughput (Mbit/s)": [own["throughput"] / 1e6 for own in sent],
    }
    for own, (label, values) in zip(axes, curves.items(), strict=False):
        own.plot(times, np.array(values, float), linewidth=1)
        own.set(ylabel=label, ylim=(0, None))
    arrivals, trips = pings
    axes[-1].semilogy(arrivals - trips, 1e3 * trips, ".", markersize=3)
    axes[-1].set(ylabel="Ping (ms)", xlabel="Time (s)", xlim=(0, SHOWN), ylim=(40, 6000))
    axes[-1].set_yticks([50, 100, 300, 1000, 3000], ["50", "100", "300", "1000", "3000"])
    marks = {50: "no light", CHANNEL_RESTART: "channel restarts", MODEM_RESTART: "modem restarts"}
    for second, label in marks.items():
        side = "left" if second == CHANNEL_RESTART else "center"
        axes[0].text(second, 1.04, label, transform=axes[0].get_xaxis_transform(), ha=side)
        for own in axes:
            own.axvline(second, color="0.6", linewidth=0.8)
            own.grid(visible=True, alpha=0.25)
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    with Network() as made:
        totals, *series = run(made, round(60 * float((sys.argv[1:] or [10])[0])))
    print(json.dumps(totals))
    if sys.argv[2:]:
        draw(*series, sys.argv[2])
