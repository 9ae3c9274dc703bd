"""Simulating the link. At symbol level it is the bare decoder."""

from typing import ClassVar

import numpy as np

from ... import bindings
from ...arrays import Integers
from ...channel.air import Air
from ...codes.monte_carlo import bare_frame, noise_variance
from ...errors import InputError
from ...link import Link
from ...link.section import narrowed
from ...sim.simulation import PulseSimulation
from ...sim.trials import Trial, WaveformTrial, channel_seed
from .link import sda_link
from .schema import TrackingTone


class BareTrial(Trial):
    """The bodies alone, at one sample a slot, with the timing and the levels known."""

    coded_bits = 500_000

    def __init__(self, link: Link, air: Air, snr_db: float, clock_offset_ppm: float) -> None:
        link = sda_link(link)
        has_tone = narrowed(link.profile.channel, TrackingTone).tone_depth > 0
        if clock_offset_ppm or link.subcarrier or has_tone:
            raise InputError(
                "a clock offset, a subcarrier or a tracking tone needs --level waveform"
            )
        channel = air.fading_channel(link, link.slot_rate, snr_db)
        self._path = bindings.SymbolPath(
            None, bare_frame(link.n), link.keying.name, channel, "genie", noise_variance(snr_db)
        )
        self._encoder, self._decoder = link.codec.encoder(), link.codec.decoder()

    def run(self, seed: int, codewords: int) -> Integers:
        self._path.restart(channel_seed(seed))
        return np.asarray(self._path.count_errors(self._encoder, self._decoder, seed, codewords))


class SdaSimulation(PulseSimulation):
    levels: ClassVar = {"symbol": BareTrial, "waveform": WaveformTrial}


SIMULATION = SdaSimulation()
