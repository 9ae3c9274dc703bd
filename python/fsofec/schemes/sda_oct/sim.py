"""Simulating the link. At symbol level it is the bare decoder."""

from typing import ClassVar

import numpy as np

from ... import bindings
from ...arrays import Integers
from ...bindings import sda
from ...channel.air import Air
from ...codes.monte_carlo import noise_variance, random_bits
from ...errors import InputError
from ...link import Link
from ...sim.simulation import PulseSimulation
from ...sim.trials import Trial, WaveformTrial, channel_seed
from .channel import Tone
from .link import sda_link


class BareTrial(Trial):
    """One sample a slot, with the timing known, and the level too, through fading and tone."""

    coded_bits = 500_000

    def __init__(self, link: Link, air: Air, snr_db: float, clock_offset_ppm: float) -> None:
        self._link = link = sda_link(link)
        if clock_offset_ppm or link.subcarrier:
            raise InputError("a clock offset or a subcarrier needs --level waveform")
        self._channel = air.fading_channel(link, link.slot_rate, snr_db)
        self._tone = Tone(link, link.slot_rate, air.seed)
        self._variance = max(noise_variance(snr_db), 1e-20)
        self._encoder, self._decoder = link.codec.encoder(), link.codec.decoder()

    def run(self, seed: int, codewords: int) -> Integers:
        link, slots = self._link, self._link.signal.slots_per_symbol
        self._channel.restart(channel_seed(seed))
        self._tone.restart(channel_seed(seed))
        words = random_bits(seed, codewords * link.k).reshape(codewords, link.k)
        # Zeros stand for the preambles and headers, while the channel moves on.
        bits = np.pad(self._encoder.encode(words), ((0, 0), (sda.LEAD, 0)))
        light = bindings.Modulator(link.keying.name, slots).process(bits)
        tone = self._tone.process(np.ones_like(light))
        received, gains = self._channel.process(light * tone)
        gains *= tone
        llrs = gains * (received - gains / 2) / np.float32(self._variance)
        llrs = llrs[1::2] - llrs[::2] if link.is_manchester else llrs
        decoded, _ = self._decoder.decode(llrs.reshape(codewords, -1)[:, sda.LEAD :])
        return np.asarray((decoded ^ words).sum(axis=1, dtype=np.int64))


class SdaSimulation(PulseSimulation):
    levels: ClassVar = {"symbol": BareTrial, "waveform": WaveformTrial}


SIMULATION = SdaSimulation()
