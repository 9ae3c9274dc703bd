"""Ethernet frames from and to pcap files, as Wireshark's tools write and read them."""

import shutil
import struct
import subprocess

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio.fsofec import InputError, PayloadSink, PayloadSource, Receiver, Transmitter, load_link
from gnuradio.fsofec.schemes.sda_oct.pcap import read_packets
from gnuradio.fsofec.transport.payload_format import read_message
from processes import finish, free_port, status_from

needs_tshark = pytest.mark.skipif(not shutil.which("tshark"), reason="needs tshark")


def udp_frame(port, size):
    data = np.random.default_rng(port).bytes(size)
    ip = struct.pack(">BBHIBBH8s", 0x45, 0, 28 + size, 0, 64, 17, 0, bytes([192, 0, 2, 1] * 2))
    return bytes(range(2, 14)) + b"\x08\0" + ip + struct.pack(">4H", port, 9, 8 + size, 0) + data


FRAMES = [udp_frame(5000 + i, size) for i, size in enumerate([18, 1472, 19, 8958, 1002, 21] * 3)]


def pcap_of(frames, order="<", link_type=1, cut=0):
    records = (struct.pack(f"{order}4I", 0, 0, len(own), len(own) + cut) + own for own in frames)
    header = struct.pack(f"{order}IHH4I", 0xA1B2C3D4, 2, 4, 0, 0, 65535, link_type)
    return header + b"".join(records)


def tshark(path, *options):
    command = ["tshark", "-n", "-r", path, *options]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@needs_tshark
def test_tshark_reads_what_comes_out_of_its_own_file(fsofec, tmp_path):
    (tmp_path / "first.pcap").write_bytes(pcap_of(FRAMES, ">"))
    tshark(tmp_path / "first.pcap", "-F", "pcapng", "-w", tmp_path / "sent")
    link = ["--link", "sda-oct", "--set", "code.pl_rate=2", "--set", "frame.word_order=little"]
    fsofec("tx", "sent", "-o", "tx.npy", *link)
    result = fsofec("rx", "tx.npy", "-o", "back.pcap", "--link", "sda-oct", "--json").json
    assert (result["packets"], result["lost_payloads"], result["word_order"]) == (18, 0, "little")
    fields = ["-Tfields", "-e", "udp.srcport", "-e", "udp.payload", "-e", "frame.time_epoch"]
    rows = [line.split() for line in tshark(tmp_path / "back.pcap", *fields).splitlines()]
    assert [row[:2] for row in rows] == [
        [str(5000 + i), f[42:].hex()] for i, f in enumerate(FRAMES)
    ]
    assert float(rows[-1][2]) == pytest.approx(result["codewords"] * 12160 / 2.5e9, rel=0.05)


def test_a_damaged_frame_gives_no_damaged_packet(tmp_path):
    (tmp_path / "sent").write_bytes(pcap_of(FRAMES))
    link = load_link("sda-oct", ["code.pl_rate=0"])
    graph, sink = gr.top_block(), PayloadSink(link, tmp_path / "back")
    gains = np.ones(40 * 9472 * 8)
    gains[8 * 6000 : 8 * 6010] = 0  # In the first frame, which starts the second packet.
    damage = blocks.multiply_ff()
    source = PayloadSource(link, tmp_path / "sent")
    graph.connect(source, Transmitter(link), damage, Receiver(link), sink)
    graph.connect(blocks.vector_source_f(gains), (damage, 1))
    graph.run()
    assert read_packets((tmp_path / "back").read_bytes()) == FRAMES[2:] and not sink.complete


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (pcap_of(FRAMES)[:-5], "truncated or damaged after 17 packets"),
        (pcap_of([])[:10], "truncated"),
        (pcap_of([]), "no packets"),
        (pcap_of(FRAMES, link_type=113), "link type is 113"),
        (pcap_of(FRAMES, cut=3), "only 60 of its 63 bytes"),
        (pcap_of([bytes(20_000)]), "1 to 16,383"),
        (b"\n\r\r\n\0\0\0\0\x4d\x3c\x2b\x1a", "damaged"),
    ],
    ids=list(range(7)),
)
def test_a_file_that_cannot_be_carried_is_named(tmp_path, content, message):
    (tmp_path / "sent").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_message(load_link("sda-oct"), tmp_path / "sent", raw=False)


@pytest.mark.live
def test_packets_cross_a_live_link(processes, tmp_path):
    (tmp_path / "sent").write_bytes(pcap_of(FRAMES))
    rates = ["--set", "waveform.symbol_rate=2e6", "--set", "waveform.sample_rate=8e6"]
    link = ["--link", "sda-oct", *rates]
    port = free_port()
    receiver = processes.live("rx", "-o", "back", "--from", "ipc://air", "--status", port, *link)
    with status_from(port) as until:
        until(lambda now: True)
        finish(processes.live("tx", "sent", "--repeat", 1, "--to", "ipc://air", *link))
        until(lambda now: now["received_bytes"] == len(pcap_of(FRAMES)))
    finish(receiver, interrupt=True)
    assert read_packets((tmp_path / "back").read_bytes()) == FRAMES
