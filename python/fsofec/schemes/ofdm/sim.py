"""Simulating an OFDM link."""

import math
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from ... import bindings
from ...arrays import Integers, Reals
from ...codes.monte_carlo import random_bits
from ...errors import InputError, blaming
from ...link import Link
from ...sim.air import Air
from ...sim.simulation import SampleChannel, Simulation, Trial
from ...sim.trials import WaveformTrial, channel_seed
from .carriers import CarrierPath, with_mean
from .channel import FrontEndChannel
from .link import OfdmLink

if TYPE_CHECKING:
    from ...sim.limits import Limits


def carrier_path(link: OfdmLink, air: Air, snrs: Reals) -> CarrierPath:
    fading = None
    if air.turbulence.scintillation_index:
        rate = link.symbol_rate / link.format.symbol_slots
        with blaming("channel"):
            fading = bindings.FadingChannel(rate, 1, math.inf, air.turbulence, air.coherence_time)
    average = link.csi == "average"
    return CarrierPath(link.keys.qam, snrs, link.format.payload, link.llr, average, fading)


class CarrierTrial(Trial):
    """Each carrier in Gaussian noise, with its gain and noise known and no distortion."""

    coded_bits = 2**18

    def __init__(self, link: Link, air: Air, snr_db: float, clock_offset_ppm: float) -> None:
        assert isinstance(link, OfdmLink)
        if clock_offset_ppm:
            raise InputError("a clock offset needs --level waveform")
        self._link = link
        self._path = carrier_path(
            link, air, with_mean(link.carrier_gains(link.symbol_rate), snr_db)
        )
        self.decoder = link.codec.decoder()

    @classmethod
    def codewords(cls, link: Link) -> int:
        return max(super().codewords(link) - 2, 16)

    def run(self, seed: int, codewords: int) -> Integers:
        link = self._link
        # The words at both ends are not counted, since an inter-frame code helps them less.
        sent = -(-(codewords + 2) // link.depth) * link.depth
        words = random_bits(seed, sent * link.k).reshape(sent, link.k)
        self._path.restart(channel_seed(seed))
        decoded, _ = self.decoder.decode(self._path.send(link.codec.encoder().encode(words)))
        wrong = (decoded != words)[1 : codewords + 1]
        return np.asarray(np.count_nonzero(wrong, axis=1), np.int64)


class OfdmSimulation(Simulation):
    levels: ClassVar = {"symbol": CarrierTrial, "waveform": WaveformTrial}

    def channel(self, link: Link, air: Air, sample_rate: float, snr_db: float) -> SampleChannel:
        assert isinstance(link, OfdmLink)
        return FrontEndChannel(link, air, sample_rate, snr_db)

    def limits(self, link: Link, air: Air, snrs: Reals) -> "Limits":
        from .theory import limits  # SciPy is slow to import.

        assert isinstance(link, OfdmLink)
        return limits(link, air, snrs)


SIMULATION = OfdmSimulation()
