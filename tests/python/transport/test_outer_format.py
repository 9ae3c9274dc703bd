"""A second transmitter for the outer code, written from docs/outer-code.md."""

import struct
import zlib

import numpy as np
import pytest
from air_format import bits_of, file_segments, parts_of, permutation, segment, splitmix, xor
from gnuradio.fsofec import load_link
from gnuradio.fsofec.transport.datagrams import DatagramSender
from gnuradio.fsofec.transport.messages import FileMessage

DATA_BYTES = 109


def staircase(sources, count):
    numbers = splitmix(65536 * len(sources) + count)
    dealt = [value % count for value in permutation(max(5 * len(sources), count), numbers)]
    rows = [[] for _ in range(count)]
    for index in range(len(sources)):
        for row in dealt[5 * index : 5 * index + 5]:
            while index in rows[row]:
                row = next(numbers) % count
            rows[row].append(index)
    repairs, step = [None] * count, bytes(DATA_BYTES)
    for row, place in zip(rows, permutation(count, numbers), strict=True):
        for index in row:
            step = xor(step, sources[index])
        repairs[place] = step
    return repairs


# The shape of a block follows from the profile, and each segment states it.
@pytest.mark.parametrize(
    ("overhead", "blocks", "sources", "repairs"),
    [(0.25, 3, 32, 16), (0.7, 3, 32, 23), (4, 3, 32, 128)],
)
def test_the_manual_describes_a_files_repairs(overhead, blocks, sources, repairs):
    payload = np.random.default_rng(0).bytes(94 * DATA_BYTES - 7)
    parts = parts_of(payload, DATA_BYTES) + [bytes(DATA_BYTES)] * 2
    own = [staircase(parts[block::blocks], repairs) for block in range(blocks)]
    expected = file_segments(payload, 125) + [
        segment(
            4,
            block << 16 | sources + index,
            sources << 16 | repairs,
            zlib.crc32(payload),
            own[block][index],
        )
        for index in range(repairs)
        for block in range(blocks)
    ]
    link = load_link("terrestrial-polar", [f"outer.overhead={overhead}", "outer.symbols=40"])
    sent = np.concatenate(list(FileMessage(link, payload).batches()))
    assert len(sent) == -(-len(expected) // 10)
    assert np.array_equal(sent.ravel(), np.resize(bits_of(b"".join(expected)), sent.size))


def test_the_manual_describes_a_protected_stream(monkeypatch):
    monkeypatch.setattr("secrets.randbits", lambda _: 7)
    datagram, size = np.random.default_rng(0).bytes(5000), DATA_BYTES - 8
    symbols = [
        struct.pack(">IHH", 1 << 28, len(datagram), index * size) + part
        for index, part in enumerate(parts_of(datagram, size))
    ]
    symbols += [struct.pack(">II", 2 << 28 | 1, count) + bytes(size) for count in range(1, 31)]
    expected = [
        segment(5, block << 16 | index, 40 << 16 | 20, 7, symbol)
        for block, sources in enumerate((symbols[:40], symbols[40:]))
        for index, symbol in enumerate(sources + staircase(sources, 20))
    ]
    link = load_link("terrestrial-polar", ["outer.overhead=0.5", "outer.symbols=40"])
    sender = DatagramSender.for_link(link, 100)
    sender.put(datagram)
    sent = np.concatenate([sender.next_frame() for _ in range(12)])
    assert np.array_equal(sent.ravel(), bits_of(b"".join(expected)))
