"""The samples' way: wander, response, fading, interference, and white noise last."""

import math

import numpy as np

from ..arrays import Samples
from ..bindings import FadingChannel
from ..bindings import faults as models
from ..errors import InputError, blaming
from ..link import Link
from .air import Air, is_bipolar, pulse_snr_db

_INTERFERENCE = ("lamp", "dimmer", "tone", "spikes", "shot_noise")
# Longer arrays between the stages cost more in page faults than the stages do.
_PIECE = 16384


class SampledChannel:
    """With `finish`, as many samples come out as went in, and a pulse keeps its place.

    `slot_rate` is that of the pulses. The SNR is FadingChannel's, over `snr_samples` samples.
    """

    def __init__(
        self, air: Air, sample_rate: float, slot_rate: float, snr_db: float, snr_samples: float
    ) -> None:
        faults = air.faults
        if faults.shot_noise and snr_db == math.inf:
            raise InputError("--shot-noise is a multiple of the white noise, so it needs --snr-db")
        interference = {name: own for name, own in faults.given.items() if name in _INTERFERENCE}
        self._wander = self._response = self._photodiode = None
        self._delay = 0
        with blaming("channel"):
            self._fading = FadingChannel(
                sample_rate,
                snr_samples,
                math.inf if interference else snr_db,
                air.turbulence,
                air.coherence_time,
                air.seed,
            )
            if interference:
                self._photodiode = models.Photodiode(
                    sample_rate, snr_samples, snr_db, models.Interference(**interference), air.seed
                )
            if faults.wander:
                frequency, slots = faults.wander
                swing = slots * sample_rate / slot_rate
                self._wander = models.ClockWander(sample_rate, frequency, swing, air.seed)
                self._delay += self._wander.delay
            taps = np.empty(0)
            if faults.response:
                taps, delay = faults.response.taps(sample_rate, slot_rate)
                self._delay += delay
            if faults.response or faults.bandwidth:
                self._response = models.PulseResponse(sample_rate, faults.bandwidth, taps)
        self._early = self._delay

    def restart(self, seed: int) -> None:
        self._fading.restart(seed)
        if self._wander:
            self._wander.restart(seed)
        if self._response:
            self._response.restart()
        if self._photodiode:
            self._photodiode.restart(seed)
        self._early = self._delay

    def process(self, sent: Samples) -> tuple[Samples, None]:
        if not (self._wander or self._response or self._photodiode):
            return self._fading.process(sent)[0], None
        received, done = np.empty(len(sent), np.float32), 0
        for start in range(0, len(sent), _PIECE):
            piece = self._through_stages(sent[start : start + _PIECE])
            received[done : done + len(piece)] = piece
            done += len(piece)
        return received[:done], None

    def _through_stages(self, samples: Samples) -> Samples:
        if self._wander:
            samples = self._wander.process(samples)
        if self._response:
            samples = self._response.process(samples)
        samples, self._early = samples[self._early :], max(0, self._early - len(samples))
        samples = self._fading.process(samples)[0]
        return self._photodiode.process(samples) if self._photodiode else samples

    def finish(self) -> Samples:
        return self.process(np.zeros(self._delay, np.float32))[0]


def pulse_channel(
    link: Link, air: Air, sample_rate: float, snr_db: float, repeats: float = 1.0
) -> SampledChannel:
    """`Air.channel` with the faults. The pulses are `repeats` times as fast as the link's."""
    if air.faults.shot_noise and is_bipolar(link):
        raise InputError(f"--shot-noise needs an intensity, and {link.name} swings below 0")
    snr_db = pulse_snr_db(link, snr_db)
    return SampledChannel(
        air, sample_rate, link.slot_rate * repeats, snr_db, sample_rate / link.slot_rate
    )
