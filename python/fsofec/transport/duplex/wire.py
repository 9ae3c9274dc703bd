"""What a modem puts into a segment. docs/air-format.md has the layout."""

import struct
from typing import NamedTuple

VERSION = 1
MAX_PACKET = 2**16 - 1
PACKET_NUMBERS = 2**16
ACKNOWLEDGED_WORDS = 64
REPORTED_FRAMES = 6

_CONTROL = struct.Struct(">BBIQHHH?")
_REPORT = struct.Struct(f">H{REPORTED_FRAMES}sbBB")
_FRAGMENT = struct.Struct(">HHHH")
FIXED_BYTES = _CONTROL.size + _REPORT.size
FRAGMENT_BYTES = _FRAGMENT.size
MAX_FRAGMENTS = 255


class MalformedWordError(ValueError):
    """A segment passed its check, but no modem of this version made it."""


class Control(NamedTuple):
    newest: int  # The latest word that has come from the other end.
    heard: int  # Bit i is set if word `newest - i` has come.
    expected: int  # Every packet of the other end's before this one is done with.
    floor: int  # No packet of this end's before this one will be sent again.
    span: int  # In frames.
    is_retry: bool  # The word repeats something.


class Report(NamedTuple):
    """What an end hears. Its counters wrap."""

    frames: int = 0
    information: bytes = bytes(REPORTED_FRAMES)  # Of the latest frames, in 255ths of a bit.
    snr_half_db: int = -128
    good_words: int = 0
    bad_words: int = 0


class Fragment(NamedTuple):
    packet: int
    length: int  # The whole packet's.
    offset: int
    data: bytes


class Word(NamedTuple):
    control: Control
    report: Report
    fragments: list[Fragment]


def ahead(number: int, origin: int, modulus: int) -> int:
    """How far a number that wraps is past `origin`; negative if it is behind."""
    return (number - origin + modulus // 2) % modulus - modulus // 2


def pack(word: Word, size: int) -> bytes:
    parts = [_CONTROL.pack(VERSION, len(word.fragments), *word.control), _REPORT.pack(*word.report)]
    for packet, length, offset, data in word.fragments:
        parts += [_FRAGMENT.pack(packet, length, offset, len(data)), data]
    return b"".join(parts).ljust(size, b"\0")


def parse(body: bytes) -> Word:
    """`body` comes from the air, and may hold anything."""
    try:
        version, count, *control = _CONTROL.unpack_from(body)
        if version != VERSION:
            raise MalformedWordError(f"version {version}")
        report = Report(*_REPORT.unpack_from(body, _CONTROL.size))
        fragments, start = [], FIXED_BYTES
        for _ in range(count):
            packet, length, offset, size = _FRAGMENT.unpack_from(body, start)
            start += FRAGMENT_BYTES + size
            if start > len(body) or offset + size > length:
                raise MalformedWordError("a fragment overruns its word or its packet")
            fragments.append(Fragment(packet, length, offset, body[start - size : start]))
    except struct.error as error:
        raise MalformedWordError("it ends too early") from error
    return Word(Control(*control), report, fragments)
