"""One trial sends random words through an independent stretch of the channel."""

import math
from abc import ABC, abstractmethod

import numpy as np

from .. import bindings
from ..arrays import Bits, Integers
from ..errors import InputError
from ..link import Link
from ..link.replay import Replay
from ..link.transmit import FrameEncoder, waveform
from .air import Air

MAX_CLOCK_OFFSET_PPM = 1000


class Trial(ABC):
    """It keeps its decoder and channel between runs, so it belongs to one thread."""

    # How many coded bits make a run's set-up cost negligible.
    coded_bits: int

    def __init__(self, link: Link) -> None:
        self._link = link

    @classmethod
    def codewords(cls, link: Link) -> int:
        return max(1, cls.coded_bits // (link.n * link.depth)) * link.depth

    def run(self, seed: int, codewords: int) -> Integers:
        """The bit errors in each word."""
        link = self._link
        frames = -(-codewords // link.depth)
        bits = frames * link.depth * link.k
        data = (
            bindings.random_words([seed], -(-bits // 64)).astype("<u8", copy=False).view(np.uint8)
        )
        words = np.unpackbits(data, count=bits).reshape(frames, link.depth, link.k)
        wrong = self._send(words, bindings.Random(~seed % 2**64).next()) ^ words
        return np.asarray(wrong.reshape(-1, link.k)[:codewords].sum(axis=1, dtype=np.int32))

    @abstractmethod
    def _send(self, words: Bits, seed: int) -> Bits: ...


class SymbolTrial(Trial):
    """One sample a slot, with the clock and the frame timing known."""

    coded_bits = 410_000

    def __init__(self, link: Link, air: Air, snr_db: float, clock_offset_ppm: float) -> None:
        super().__init__(link)
        if clock_offset_ppm or link.subcarrier:
            raise InputError("a clock offset or a subcarrier needs --level waveform")
        self._encoder = FrameEncoder(link)
        self._modulator = bindings.Modulator(link.modulation, link.slots_per_bit)
        self._channel = air.channel(link, link.slot_rate, snr_db)
        self._noise_variance = 0.5 * 10 ** (-snr_db / 10)
        self._decoder = link.codec.decoder()

    def _send(self, words: Bits, seed: int) -> Bits:
        link = self._link
        self._channel.restart(seed)
        slots = self._modulator.process(self._encoder.air_bits(words, last=True))
        period, body = (
            length * link.slots_per_bit for length in (link.frame.period, link.frame.body)
        )
        received, gains = (
            values[-len(words) * period :].reshape(len(words), period)[:, -body:]
            for values in self._channel.process(slots)
        )
        # A new demodulator, since `none` remembers its levels.
        if link.csi == "genie":
            demodulator = bindings.SoftDemodulator(link.frame, link.modulation)
            llrs = demodulator.demodulate_known(received, gains, self._noise_variance)
        else:
            llrs, _ = bindings.SoftDemodulator(link.frame, link.modulation, link.csi).demodulate(
                received
            )
        decoded, _ = self._decoder.decode(link.interleaver.deinterleave(llrs).reshape(-1, link.n))
        return decoded.reshape(words.shape)


class WaveformTrial(Trial):
    """Samples at the link's rate, into the same Receiver block that `rx` runs."""

    coded_bits = 2_050_000

    def __init__(self, link: Link, air: Air, snr_db: float, clock_offset_ppm: float) -> None:
        super().__init__(link)
        if not math.fabs(clock_offset_ppm) <= MAX_CLOCK_OFFSET_PPM:
            raise InputError(f"the clock offset must be within {MAX_CLOCK_OFFSET_PPM} ppm")
        self._samples_per_symbol = link.samples_per_symbol / (1 + clock_offset_ppm * 1e-6)
        self._channel = air.channel(link, link.sample_rate, snr_db)

    def _send(self, words: Bits, seed: int) -> Bits:
        self._channel.restart(seed)
        return send_waveform(self._link, words, self._channel, self._samples_per_symbol)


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
