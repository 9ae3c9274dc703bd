"""Random words through an independent stretch of the channel, as samples."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import bindings
from ..arrays import Bits, Integers
from ..channel.air import Air
from ..channel.model import channel_for
from ..channel.stages import Channel
from ..codes.monte_carlo import random_bits
from ..errors import InputError, blaming
from ..link import Link
from ..receive.replay import Replay

MAX_CLOCK_OFFSET_PPM = 20_000
_BATCH_BITS = 1 << 20


def channel_seed(seed: int) -> int:
    return bindings.Random(~seed % 2**64).next()


class Trial(ABC):
    """It keeps its decoder and channel between runs, so it belongs to one thread."""

    # How many coded bits make a run's set-up cost negligible.
    coded_bits: int

    @abstractmethod
    def __init__(self, link: Link, air: Air, snr_db: float, clock_offset_ppm: float) -> None: ...

    @classmethod
    def lacks(cls, air: Air) -> str:
        """The options, if any, that it has no samples for."""
        return air.faults.options or "--photons" * bool(air.counter)

    @classmethod
    def codewords(cls, link: Link) -> int:
        return max(1, cls.coded_bits // (link.n * link.frame_words)) * link.frame_words

    @abstractmethod
    def run(self, seed: int, codewords: int) -> Integers:
        """The bit errors in each word."""


class WaveformTrial(Trial):
    """Samples at the link's rate, into the same receive chain that `rx` runs."""

    coded_bits = 2_050_000

    @classmethod
    def lacks(cls, air: Air) -> str:
        return ""

    def __init__(self, link: Link, air: Air, snr_db: float, clock_offset_ppm: float) -> None:
        if link.csi == "genie":
            raise InputError("receiver.csi = genie needs --level symbol")
        if not math.fabs(clock_offset_ppm) <= MAX_CLOCK_OFFSET_PPM:
            raise InputError(f"the clock offset must be within {MAX_CLOCK_OFFSET_PPM} ppm")
        self._link = link
        self._samples_per_symbol = link.samples_per_symbol / (1 + clock_offset_ppm * 1e-6)
        if clock_offset_ppm:
            with blaming(f"waveform.sample_rate with a clock {clock_offset_ppm:g} ppm off"):
                next(link.waveform([], self._samples_per_symbol))  # The modulator has limits.
        self._channel = channel_for(link, air, link.sample_rate, snr_db)

    def run(self, seed: int, codewords: int) -> Integers:
        link = self._link
        frames = -(-codewords // link.frame_words)
        bits = random_bits(seed, frames * link.frame_words * link.k)
        words = bits.reshape(frames, link.frame_words, link.k)
        self._channel.restart(channel_seed(seed))
        wrong = self._through(words) ^ words
        return np.asarray(wrong.reshape(-1, link.k)[:codewords].sum(axis=1, dtype=np.int64))

    def _through(self, words: Bits) -> Bits:
        return send_waveform(self._link, words, self._channel, self._samples_per_symbol)


def send_waveform(link: Link, words: Bits, channel: Channel, samples_per_symbol: float) -> Bits:
    """What arrives of words of shape (frames, words, k). A missed frame comes back as zeros."""
    batches = np.array_split(words, min(-(-words.size // _BATCH_BITS), len(words)))
    received = channel.through(link.waveform([batches], samples_per_symbol))
    return receive_words(link, received, len(words))


def receive_words(link: Link, received: Iterable[NDArray[Any]], count: int) -> Bits:
    """The words of a transmission of `count` frames, from samples that start with it."""
    decoded = np.zeros((count, link.frame_words, link.k), np.uint8)
    for frames in Replay(link, received, link.received_rate):
        start = frames.position / link.signal.slots_per_symbol - link.framing.lead_symbols
        index = np.rint(start / link.frame_symbols).astype(int)
        inside = (index >= 0) & (index < count)
        if frames.link is link:
            decoded[index[inside]] = frames.words[inside]
    return decoded
