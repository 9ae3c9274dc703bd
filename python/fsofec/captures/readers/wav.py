"""WAV and RF64: integer or float samples, with full scale as 1."""

import re

import numpy as np

from ...errors import InputError
from ..source import Contents, Source, numbered, stated_rate
from ..traces import Samples, Stored, full_scale

_INTEGER, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_TYPES = {
    (_INTEGER, 1): "u1",
    (_INTEGER, 2): "<i2",
    (_INTEGER, 3): "<i4",
    (_INTEGER, 4): "<i4",
    (_FLOAT, 4): "<f4",
    (_FLOAT, 8): "<f8",
}
_MAX_CHUNKS = 4096


def matches(source: Source) -> bool:
    return source.head[:4] in (b"RIFF", b"RF64", b"BW64") and source.head[8:12] == b"WAVE"


def _chunks(source: Source) -> dict[bytes, tuple[int, int]]:
    """The place and length of each chunk, up to the samples."""
    found, place = {}, 12
    for _ in range(_MAX_CHUNKS):
        name, length = source.unpack("<4sI", place)
        found[name] = (place + 8, length)
        if name == b"data" and b"fmt " in found:
            return found
        place += 8 + length + length % 2
    raise InputError("it is damaged: it has no format chunk followed by samples")


def _top_three_bytes(codes: Samples) -> Samples:
    return np.asarray(codes & ~0xFF)


def _ends_at(source: Source, end: int, frame: int) -> bool:
    """Whether the file ends there, or goes on with a chunk or a tag and not with samples."""
    if not end + max(frame, 8) <= source.size:
        return end <= source.size
    for place in range(end, min(end + 2, source.size - 7)):  # A pad byte may come first.
        name, length = source.unpack("<4sI", place)
        fits = re.fullmatch(rb"\w[\w ]{3}", name) and place + 8 + length <= source.size + 1
        if fits or name.startswith((b"ID3", b"TAG")):
            return True
    return False


def read(source: Source) -> Contents:
    chunks = _chunks(source)
    encoding, channels, rate, _, frame = source.unpack("<HHIIH", chunks[b"fmt "][0])
    if encoding == _EXTENSIBLE:
        (encoding,) = source.unpack("<H", chunks[b"fmt "][0] + 24)
    names = numbered(channels)
    width = frame // channels
    if (encoding, width) not in _TYPES:
        raise InputError("its samples are compressed or of an unknown type; save it as PCM")
    dtype = np.dtype(_TYPES[encoding, width])
    start, length = chunks[b"data"]
    notes = []
    if b"ds64" in chunks:
        (length,) = source.unpack("<Q", chunks[b"ds64"][0] + 8)
    # A writer sets the length last, so one that was killed or wrote to a pipe leaves a guess.
    if not _ends_at(source, start + length, frame):
        claimed, length = length // frame, source.size - start
        notes.append(
            f"its header gives {claimed:,} samples and it holds {length // frame:,}, so it was "
            "cut short or its writer did not finish; it was read to its end"
        )
    if b"auxi" in chunks and channels == 2:
        notes.append("it is a radio's recording of I and Q; they were read as two real signals")
    source.require(start, length)
    # A 24-bit sample is read as 32 bits together with the byte before it, which is then cleared.
    start -= dtype.itemsize - width
    unpack = _top_three_bytes if width == 3 else None
    scale = full_scale(dtype)
    traces = [
        [Stored(source.file, start + lane, length // frame, dtype, scale, frame, unpack=unpack)]
        for lane in range(0, channels * width, width)
    ]
    return Contents("WAV", names, traces, stated_rate(rate), notes)
