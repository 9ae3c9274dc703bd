"""Fading, and a photodiode with interference and Gaussian noise behind it."""

import math

from .. import bindings
from ..arrays import Samples
from ..bindings import FadingChannel
from ..errors import InputError, blaming
from .air import Air
from .stages import Stage

INTERFERENCE = ("lamp", "dimmer", "tone", "spikes", "shot_noise")


class FadingStage(Stage):
    """With an `snr_db`, it also adds white noise. That is FadingChannel's, over `slot_samples`."""

    def __init__(
        self, air: Air, sample_rate: float, slot_samples: float, snr_db: float = math.inf
    ) -> None:
        with blaming("channel"):
            self._fading = FadingChannel(
                sample_rate, slot_samples, snr_db, air.turbulence, air.coherence_time, air.seed
            )

    def restart(self, seed: int) -> None:
        self._fading.restart(seed)

    def process(self, samples: Samples) -> Samples:
        return self._fading.process(samples)[0]


class _Photodiode(Stage):
    def __init__(self, photodiode: bindings.faults.Photodiode) -> None:
        self._photodiode = photodiode

    def restart(self, seed: int) -> None:
        self._photodiode.restart(seed)

    def process(self, samples: Samples) -> Samples:
        return self._photodiode.process(samples)


def fading_and_photodiode(
    air: Air, sample_rate: float, slot_samples: float, snr_db: float
) -> tuple[Stage, Stage | None]:
    """A channel's last two stages. Noise alone is added while fading, which saves a pass."""
    if air.faults.shot_noise and snr_db == math.inf:
        raise InputError("--shot-noise is a multiple of the white noise, so it needs --snr-db")
    given = {name: own for name, own in air.faults.given.items() if name in INTERFERENCE}
    if not given:
        return FadingStage(air, sample_rate, slot_samples, snr_db), None
    fading = FadingStage(air, sample_rate, slot_samples)
    with blaming("channel"):
        interference = bindings.faults.Interference(**given)
        photodiode = bindings.faults.Photodiode(
            sample_rate, slot_samples, snr_db, interference, air.seed
        )
    return fading, _Photodiode(photodiode)
