"""Simulating the OICETS link."""

from dataclasses import replace
from typing import ClassVar

import numpy as np

from ...arrays import Bits, Integers, Reals, Samples
from ...bindings import FadingChannel, Modulator, oicets
from ...channel.air import Air
from ...codes.monte_carlo import noise_variance, random_bits
from ...errors import InputError
from ...link import Link
from ...sim.limits import Limits
from ...sim.simulation import PulseSimulation
from ...sim.trials import Trial, WaveformTrial, channel_seed
from .channel import combined_snr_db, uplink_channel, uplink_seed
from .link import OicetsLink


class SymbolTrial(Trial):
    """One sample a slot, with the timing known and a bit's repeats already combined."""

    coded_bits = 500_000

    def __init__(self, link: Link, air: Air, snr_db: float, clock_offset_ppm: float) -> None:
        assert isinstance(link, OicetsLink)
        if clock_offset_ppm or link.subcarrier:
            raise InputError("a clock offset or a subcarrier needs --level waveform")
        self._link = link
        self._up = uplink_channel(link, air, link.slot_rate) if link.legs.repeater else None
        self._down = air.fading_channel(link, link.slot_rate, combined_snr_db(link, snr_db))
        self._variance = max(noise_variance(combined_snr_db(link, snr_db)), 1e-20)
        self._encoder, self._decoder = link.codec.encoder(), link.codec.decoder()

    def run(self, seed: int, codewords: int) -> Integers:
        link = self._link
        words = random_bits(seed, max(codewords, link.frame_words) * link.k).reshape(-1, link.k)
        bits = self._encoder.encode(words)
        if self._up is not None:
            self._up.restart(uplink_seed(channel_seed(seed)))
            bits = (_differences(_slots(self._up, bits)[0]) > 0).astype(np.uint8)
        self._down.restart(channel_seed(seed))
        slots, gains = _slots(self._down, bits)
        if link.csi == "genie":
            llrs = _differences(gains * (slots - gains / 2)) / self._variance
            llrs = oicets.allow_for_errors(llrs, link.uplink_ber)
        else:
            llrs = oicets.SoftDecider(link.uplink_ber).decide(_differences(slots))
        decoded, _ = self._decoder.decode(llrs.reshape(-1, link.n)[:codewords])
        return np.asarray((decoded ^ words[:codewords]).sum(axis=1, dtype=np.int64))


def _slots(channel: FadingChannel, bits: Bits) -> tuple[Samples, Samples]:
    return channel.process(Modulator("ppm", 2).process(bits))


def _differences(slots: Samples) -> Samples:
    return np.asarray(slots[1::2] - slots[::2])


class OicetsSimulation(PulseSimulation):
    levels: ClassVar = {"symbol": SymbolTrial, "waveform": WaveformTrial}

    def limits(self, link: Link, air: Air, snrs: Reals) -> Limits:
        """Those of the downlink alone."""
        assert isinstance(link, OicetsLink)
        gain = combined_snr_db(link, 0.0)
        own = super().limits(link, air, snrs + gain)
        return replace(own, snr_db=snrs, capacity_snr_db=own.capacity_snr_db - gain)


SIMULATION = OicetsSimulation()
