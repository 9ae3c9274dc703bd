"""Simulating a DP-QPSK link. With channel.r0, each frame has a screen of its own."""

from dataclasses import replace
from typing import ClassVar

import numpy as np

from ...arrays import Bits, Integers, Reals
from ...bindings import Random, mimo
from ...channel.air import Air
from ...codes.monte_carlo import random_bits
from ...errors import InputError, blaming
from ...link import Link
from ...sim.limits import Limits
from ...sim.simulation import Simulation
from ...sim.trials import Trial, WaveformTrial, channel_seed
from .channel import refuse_fading
from .coupling import Matrix, coupling_matrix
from .link import Columns, MdmLink, mdm_link
from .quality import qpsk_ber


class SymbolPath:
    """One sample a symbol, with the timing and the frequency known."""

    def __init__(self, link: MdmLink, snr_db: float) -> None:
        self._link = link
        self._noise = 10 ** (-snr_db / 10)
        optics = link.optics
        # A receiver that is told the channel has no phase noise and no ISI to deal with.
        flaws = (optics.isi, 0.0, optics.linewidth / link.symbol_rate) * (link.csi != "genie")
        self._impairments = mimo.Impairments(1, snr_db, *flaws)
        self._equalizer = mimo.Equalizer(link.frame, link.equalizer_settings)

    def send(self, air_bits: Bits, matrix: Matrix, seed: int) -> tuple[Columns, Matrix, float]:
        """What a detector gets of one frame: symbols, matrix and noise variance."""
        with blaming("channel"):
            channel = mimo.Channel(matrix, self._impairments, seed)
        received = channel.process(self._link.frame.place(air_bits))
        if self._link.csi == "genie":
            return received, matrix, self._noise
        return *self._equalizer.equalize(received), 1.0


class SymbolTrial(Trial):
    coded_bits = 1

    def __init__(self, link: Link, air: Air, snr_db: float, clock_offset_ppm: float) -> None:
        if clock_offset_ppm:
            raise InputError("a clock offset needs --level waveform")
        refuse_fading(air)
        self._link = mdm_link(link)
        self._path = SymbolPath(self._link, snr_db)
        self._demapper = mimo.Demapper(self._link.frame, self._link.detector)
        self._decoder = link.codec.decoder()

    def run(self, seed: int, codewords: int) -> Integers:
        link, seeds, errors = self._link, Random(channel_seed(seed)), []
        for _ in range(0, codewords, link.frame_words):
            words = random_bits(seeds.next(), link.frame_words * link.k).reshape(
                link.frame_words, link.k
            )
            matrix = coupling_matrix(link, seeds.next())
            seen = self._path.send(link.air_bits(words), matrix, seeds.next())
            decoded = self._decoder.decode(link.word_llrs(self._demapper.demap(*seen)))[0]
            errors.append((decoded ^ words).sum(axis=1, dtype=np.int64))
        return np.asarray(np.concatenate(errors)[:codewords])


class BurstTrial(WaveformTrial):
    """Each frame is found from scratch."""

    coded_bits = 1


class MdmSimulation(Simulation):
    levels: ClassVar = {"symbol": SymbolTrial, "waveform": BurstTrial}

    def limits(self, link: Link, air: Air, snrs: Reals) -> Limits:
        """The closed form on a unitary channel, which is the paper's reference curve."""
        return replace(Limits.unknown(snrs), uncoded_ber=qpsk_ber(10 ** (snrs / 10)))


SIMULATION = MdmSimulation()
