"""The transmitter on NumPy arrays: the Transmitter block's stages without a flowgraph."""

from collections.abc import Iterable, Iterator

import numpy as np

from .. import bindings
from ..arrays import Bits, Samples
from .link import Link

_CHUNK_SAMPLES = 1 << 20


class FrameEncoder:
    def __init__(self, link: Link) -> None:
        self._link = link
        self._encoder = link.codec.encoder()
        self._framer = bindings.Framer(link.frame)

    def air_bits(self, words: Bits, last: bool = False) -> Bits:
        """Whole frames of words, encoded, interleaved and framed."""
        coded = self._link.interleaver.interleave(self._encoder.encode(words))
        return self._framer.process(coded, last)


def waveform(
    link: Link,
    transmissions: Iterable[Iterable[Bits]],
    samples_per_symbol: float,
    chunk: int = _CHUNK_SAMPLES,
) -> Iterator[Samples]:
    """The intensity of transmissions sent back to back, each given as batches of words."""
    subcarrier = link.subcarrier / link.symbol_rate / samples_per_symbol
    modulator = bindings.Modulator(link.modulation, samples_per_symbol, subcarrier)
    step = max(1, int(chunk / samples_per_symbol))
    for batches in transmissions:
        encoder = FrameEncoder(link)
        for words in batches:
            bits = encoder.air_bits(words)
            for start in range(0, len(bits), step):
                yield modulator.process(bits[start : start + step], last=False)
    yield modulator.process(np.empty(0, np.uint8), last=True)


def live_waveform(link: Link, frames: Iterable[Bits]) -> Iterator[Samples]:
    """The waveform in short pieces. Each frame is asked for only when it is due."""
    return waveform(link, [frames], link.samples_per_symbol, link.live_chunk)
