"""What the second transmitters share. It follows docs/air-format.md, and uses none of our code."""

import struct
import zlib

import numpy as np

PAYLOAD = bytes(range(256)) * 6


def splitmix(state):
    while True:
        state = z = (state + 0x9E3779B97F4A7C15) % 2**64
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        yield z ^ z >> 31


def permutation(size, numbers=None):
    order, numbers = list(range(size)), numbers or splitmix(size)
    for left in range(size, 1, -1):
        other = next(numbers) % left
        order[left - 1], order[other] = order[other], order[left - 1]
    return order


def key_bytes(seed, count):
    numbers = splitmix(seed)
    return b"".join(struct.pack(">Q", next(numbers)) for _ in range(-(-count // 8)))[:count]


def bits_of(data):
    return np.unpackbits(np.frombuffer(data, np.uint8))


def xor(first, second):
    return bytes(a ^ b for a, b in zip(first, second, strict=True))


def segment(kind, number, size, source, data):
    body = struct.pack(">III", kind << 28 | number, size, source) + data
    return struct.pack(">I", zlib.crc32(body)) + xor(body, key_bytes(zlib.crc32(body), len(body)))


def parts_of(payload, size):
    return [payload[at : at + size].ljust(size, b"\0") for at in range(0, len(payload), size)]


def file_segments(payload, size):
    parts = enumerate(parts_of(payload, size - 16))
    return [segment(0, index, len(payload), zlib.crc32(payload), part) for index, part in parts]
