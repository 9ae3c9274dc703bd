"""Simulating the OICETS link. With a repeater, SNR, fading and faults are the downlink's."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from ...arrays import Bits, Integers, Reals, Samples
from ...bindings import FadingChannel, Modulator, Random, Turbulence, oicets
from ...codes.monte_carlo import noise_variance, random_bits
from ...errors import InputError, blaming
from ...link import Link
from ...link.section import narrowed
from ...sim.air import Air
from ...sim.sampled_channel import pulse_channel
from ...sim.simulation import SampleChannel, Simulation, Trial
from ...sim.trials import WaveformTrial, channel_seed
from .link import OicetsLink
from .schema import Uplink

if TYPE_CHECKING:
    from ...sim.limits import Limits


def _uplink_seed(seed: int) -> int:
    return Random(seed).ahead(2).next()


def _uplink(link: OicetsLink, air: Air, sample_rate: float) -> FadingChannel:
    keys = narrowed(link.profile.channel, Uplink)
    air = replace(air, seed=_uplink_seed(air.seed))
    if keys.uplink_si is not None:
        with blaming("channel.uplink_si"):
            air = replace(air, turbulence=Turbulence.from_si(keys.uplink_si))
    if keys.uplink_coherence_time is not None:
        air = replace(air, coherence_time=keys.uplink_coherence_time)
    return air.channel(link, sample_rate, keys.uplink_snr_db)


def _combined(link: OicetsLink, snr_db: float) -> float:
    """The SNR of a bit's repeats together."""
    return snr_db + 10 * math.log10(link.repeats)


class BothLegs:
    """The uplink's air, the satellite and the downlink's air."""

    def __init__(self, link: OicetsLink, air: Air, sample_rate: float, snr_db: float) -> None:
        self._link, self._sample_rate = link, sample_rate
        self._up = _uplink(link, air, sample_rate)
        with blaming(f"the repeater's input at {sample_rate:g} samples a second"):
            self._repeater = link.repeater(sample_rate)
        # The channel takes its SNR over an uplink slot, which holds all the repeats.
        self._down = pulse_channel(
            link, air, link.received_rate, _combined(link, snr_db), link.repeats
        )

    def restart(self, seed: int) -> None:
        self._up.restart(_uplink_seed(seed))
        self._down.restart(seed)
        self._repeater = self._link.repeater(self._sample_rate)

    def process(self, sent: Samples) -> tuple[Samples, None]:
        return self._down.process(self._repeater.process(self._up.process(sent)[0], last=False))

    def finish(self) -> Samples:
        last = self._down.process(self._repeater.process([], last=True))[0]
        return np.concatenate([last, self._down.finish()])


class SymbolTrial(Trial):
    """One sample a slot, with the timing known and a bit's repeats already combined."""

    coded_bits = 500_000

    def __init__(self, link: Link, air: Air, snr_db: float, clock_offset_ppm: float) -> None:
        assert isinstance(link, OicetsLink)
        if clock_offset_ppm or link.subcarrier:
            raise InputError("a clock offset or a subcarrier needs --level waveform")
        self._link = link
        self._up = _uplink(link, air, link.slot_rate) if link.legs.repeater else None
        self._down = air.channel(link, link.slot_rate, _combined(link, snr_db))
        self._variance = max(noise_variance(_combined(link, snr_db)), 1e-20)
        self._encoder, self._decoder = link.codec.encoder(), link.codec.decoder()

    def run(self, seed: int, codewords: int) -> Integers:
        link = self._link
        words = random_bits(seed, max(codewords, link.depth) * link.k).reshape(-1, link.k)
        bits = self._encoder.encode(words)
        if self._up is not None:
            self._up.restart(_uplink_seed(channel_seed(seed)))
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


class OicetsSimulation(Simulation):
    levels: ClassVar = {"symbol": SymbolTrial, "waveform": WaveformTrial}

    def channel(self, link: Link, air: Air, sample_rate: float, snr_db: float) -> SampleChannel:
        assert isinstance(link, OicetsLink)
        if link.legs.repeater:
            return BothLegs(link, air, sample_rate, snr_db)
        return super().channel(link, air, sample_rate, snr_db)

    def limits(self, link: Link, air: Air, snrs: Reals) -> "Limits":
        """Those of the downlink alone."""
        assert isinstance(link, OicetsLink)
        gain = _combined(link, 0.0)
        own = super().limits(link, air, snrs + gain)
        return replace(own, snr_db=snrs, capacity_snr_db=own.capacity_snr_db - gain)


SIMULATION = OicetsSimulation()
