"""Simulating an OFDM link."""

import math
from typing import ClassVar

import numpy as np

from ... import bindings
from ...arrays import Integers, Reals
from ...channel.air import Air
from ...codes.monte_carlo import random_bits
from ...errors import InputError, blaming
from ...link import Link
from ...sim.limits import Limits
from ...sim.simulation import DesignPath, DesignPoint, Simulation
from ...sim.trials import Trial, WaveformTrial, channel_seed
from .carriers import CarrierPath, decibels, with_mean
from .link import OfdmLink
from .measurements import measure_carriers


def carrier_path(link: OfdmLink, air: Air, snrs: Reals) -> CarrierPath:
    fading = None
    if air.turbulence.scintillation_index or air.turbulence.has_weather:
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
        sent = -(-(codewords + 2) // link.frame_words) * link.frame_words
        words = random_bits(seed, sent * link.k).reshape(sent, link.k)
        self._path.restart(channel_seed(seed))
        decoded, _ = self.decoder.decode(self._path.send(link.codec.encoder().encode(words)))
        wrong = (decoded != words)[1 : codewords + 1]
        return np.asarray(np.count_nonzero(wrong, axis=1), np.int64)


class OfdmSimulation(Simulation):
    levels: ClassVar = {"symbol": CarrierTrial, "waveform": WaveformTrial}

    def limits(self, link: Link, air: Air, snrs: Reals) -> Limits:
        from .theory import limits  # SciPy is slow to import.

        assert isinstance(link, OfdmLink)
        return limits(link, air, snrs)

    def design_path(self, link: Link, air: Air, point: DesignPoint) -> DesignPath:
        """The carriers are the capture's, or else those of the profile's front end."""
        assert isinstance(link, OfdmLink)
        if point.capture:
            shape = measure_carriers(link, point.capture(link), point.progress)
            own_db = float(decibels(shape.mean()))
        else:
            shape, own_db = link.carrier_gains(link.symbol_rate), point.profile_snr_db
        snr_db = own_db if point.snr_db is None else point.snr_db
        snrs = with_mean(shape, snr_db)
        facts = {"carrier_snr_db": decibels(snrs).tolist()}
        return DesignPath(carrier_path(link, air, snrs), snr_db, alike=False, facts=facts)


SIMULATION = OfdmSimulation()
