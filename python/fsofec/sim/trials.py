"""One trial sends random words through an independent stretch of the channel."""

import math
from abc import ABC, abstractmethod

import numpy as np

from .. import bindings
from ..arrays import Bits, Integers
from ..codes.monte_carlo import bare_frame, noise_variance, random_bits
from ..errors import InputError
from ..link import Link
from ..link.replay import Replay
from ..link.transmit import waveform
from .air import Air

MAX_CLOCK_OFFSET_PPM = 1000


class Trial(ABC):
    """It keeps its decoder and channel between runs, so it belongs to one thread."""

    # How many coded bits make a run's set-up cost negligible.
    coded_bits: int

    @classmethod
    def codewords(cls, link: Link) -> int:
        return max(1, cls.coded_bits // (link.n * link.depth)) * link.depth

    @abstractmethod
    def run(self, seed: int, codewords: int) -> Integers:
        """The bit errors in each word."""


def _channel_seed(seed: int) -> int:
    return bindings.Random(~seed % 2**64).next()


def symbol_path(link: Link, air: Air, snr_db: float) -> bindings.SymbolPath:
    if link.subcarrier:
        raise InputError("a link with a subcarrier can be simulated only with --level waveform")
    # Where the channel is known and has no memory, neither pilots nor the bits' order matter.
    bare = link.csi == "genie" and not air.has_memory
    return bindings.SymbolPath(
        None if bare else link.interleaver,
        bare_frame(link.frame.payload) if bare else link.frame,
        link.modulation,
        air.channel(link, link.slot_rate, snr_db),
        link.csi,
        noise_variance(snr_db),
    )


class SymbolTrial(Trial):
    """One sample a slot, with the clock and the frame timing known."""

    coded_bits = 410_000

    def __init__(self, link: Link, air: Air, snr_db: float, clock_offset_ppm: float) -> None:
        if clock_offset_ppm:
            raise InputError("a clock offset needs --level waveform")
        self._path = symbol_path(link, air, snr_db)
        self._encoder = link.codec.encoder()
        self._decoder = link.codec.decoder()

    def run(self, seed: int, codewords: int) -> Integers:
        self._path.restart(_channel_seed(seed))
        return self._path.count_errors(self._encoder, self._decoder, seed, codewords)


class WaveformTrial(Trial):
    """Samples at the link's rate, into the same Receiver block that `rx` runs."""

    coded_bits = 2_050_000

    def __init__(self, link: Link, air: Air, snr_db: float, clock_offset_ppm: float) -> None:
        if link.csi == "genie":
            raise InputError("receiver.csi = genie needs --level symbol")
        if not math.fabs(clock_offset_ppm) <= MAX_CLOCK_OFFSET_PPM:
            raise InputError(f"the clock offset must be within {MAX_CLOCK_OFFSET_PPM} ppm")
        self._link = link
        self._samples_per_symbol = link.samples_per_symbol / (1 + clock_offset_ppm * 1e-6)
        self._channel = air.channel(link, link.sample_rate, snr_db)

    def run(self, seed: int, codewords: int) -> Integers:
        link = self._link
        frames = -(-codewords // link.depth)
        bits = random_bits(seed, frames * link.depth * link.k)
        words = bits.reshape(frames, link.depth, link.k)
        self._channel.restart(_channel_seed(seed))
        wrong = send_waveform(link, words, self._channel, self._samples_per_symbol) ^ words
        return np.asarray(wrong.reshape(-1, link.k)[:codewords].sum(axis=1, dtype=np.int64))


def send_waveform(
    link: Link, words: Bits, channel: bindings.FadingChannel, samples_per_symbol: float
) -> Bits:
    """What arrives of words of shape (frames, depth, k). A missed frame comes back as zeros."""
    received = (
        channel.process(chunk)[0] for chunk in waveform(link, [[words]], samples_per_symbol)
    )
    decoded = np.zeros_like(words)
    for frames in Replay(link, received, link.sample_rate):
        start = frames.position / link.slots_per_bit - len(link.frame.preamble)
        index = np.rint(start / link.frame.period).astype(int)
        inside = (index >= 0) & (index < len(words))
        decoded[index[inside]] = frames.words[inside]
    return decoded


LEVELS: dict[str, type[SymbolTrial | WaveformTrial]] = {
    "symbol": SymbolTrial,
    "waveform": WaveformTrial,
}
