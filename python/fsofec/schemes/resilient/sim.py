"""Simulating the resilient link."""

from typing import ClassVar

import numpy as np

from ... import bindings
from ...arrays import Integers
from ...bindings import resilient
from ...channel.air import Air
from ...codes.monte_carlo import noise_variance, random_bits
from ...errors import InputError
from ...link import Link
from ...sim.simulation import PulseSimulation
from ...sim.trials import Trial, WaveformTrial, channel_seed
from .link import ResilientLink

_BATCH = 32


def _stretch(link: Link) -> int:
    """Long enough that emptying the interleaver is the smaller part of the work."""
    return max(4 * link.framing.span_frames, 256)


class SymbolTrial(Trial):
    """One sample a slot, with the clock and the frame timing known."""

    def __init__(self, link: Link, air: Air, snr_db: float, clock_offset_ppm: float) -> None:
        assert isinstance(link, ResilientLink)
        if clock_offset_ppm or link.subcarrier:
            raise InputError("a clock offset or a subcarrier needs --level waveform")
        self._link = link
        channel = air.fading_channel(link, link.slot_rate, snr_db)
        self._path = bindings.SymbolPath(
            None, link.frame, "ook", channel, link.csi, noise_variance(snr_db)
        )
        self._encoder, self._decoder = link.codec.encoder(), link.codec.decoder()

    @classmethod
    def codewords(cls, link: Link) -> int:
        return _stretch(link)

    def run(self, seed: int, codewords: int) -> Integers:
        link = self._link
        self._path.restart(channel_seed(seed))
        interleaver = resilient.Interleaver(link.n, link.framing.span_frames)
        deinterleaver = resilient.Deinterleaver(link.n, link.framing.span_frames)
        seeds = bindings.Random(seed)
        waiting = np.empty((0, link.k), np.uint8)
        errors: list[int] = []
        # Further words push the counted ones out, and random bits stand in for the headers.
        while len(errors) < codewords:
            words = random_bits(seeds.next(), _BATCH * link.k).reshape(_BATCH, -1)
            key = random_bits(seeds.next(), _BATCH * link.frame.payload).reshape(_BATCH, -1)
            bits = interleaver.process(self._encoder.encode(words), last=False).reshape(_BATCH, -1)
            sent = key ^ np.pad(bits & 1, ((0, 0), (resilient.HEADER, 0)))
            llrs = self._path.send(sent).reshape(key.shape) * (1 - 2 * key.view(np.int8))
            llrs = deinterleaver.process(llrs[:, resilient.HEADER :], last=False)
            decoded, _ = self._decoder.decode(llrs.reshape(-1, link.n)[: codewords - len(errors)])
            done, waiting = np.split(np.concatenate([waiting, words]), [len(decoded)])
            errors += np.count_nonzero(decoded ^ done, axis=1).tolist()
        return np.array(errors, np.int64)


class LongWaveformTrial(WaveformTrial):
    @classmethod
    def codewords(cls, link: Link) -> int:
        return _stretch(link)


class ResilientSimulation(PulseSimulation):
    levels: ClassVar = {"symbol": SymbolTrial, "waveform": LongWaveformTrial}


SIMULATION = ResilientSimulation()
