"""A detector that counts photons, in place of the photodiode."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Reals, Samples
from ..bindings import photons
from ..errors import InputError, blaming
from .stages import Stage


@dataclass(frozen=True)
class Counter:
    """With one, what is elsewhere an SNR in dB is the photons in a lit slot, in dB."""

    background: float = 0.0  # Photons in a slot.
    jitter: float = 0.0  # This and the dead time are in seconds.
    dead_time: float = 0.0
    # It gives the photons' times, in samples, and not a count for each sample.
    gives_times: bool = False

    @property
    def is_ideal(self) -> bool:
        return not (self.jitter or self.dead_time)


@dataclass(frozen=True)
class CounterOptions:
    """As the command line gives them."""

    background: float | None = None
    jitter: float | None = None
    dead_time: float | None = None

    def counter(self, counts_photons: bool, gives_times: bool = False) -> Counter | None:
        given = {name: value for name, value in vars(self).items() if value is not None}
        if counts_photons:
            return Counter(**given, gives_times=gives_times)
        if unused := [*given, *["time_tags"] * gives_times]:
            option = unused[0].replace("_", "-")
            raise InputError(f"--{option} is a photon counter's, so it needs --photons")
        return None


def in_db(count: float) -> float:
    if not 0 < count < math.inf:
        raise InputError(f"--photons must be more than 0, not {count:g}")
    return 10 * math.log10(count)


def from_db(photons_db: float) -> float:
    """Without the residue of the way there and back."""
    return float(f"{10 ** (photons_db / 10):.12g}")


def level_db(snr_db: float | None, photons_a_slot: float | None) -> float:
    """Of a channel that is given by one of --snr-db and --photons, or by neither."""
    if photons_a_slot is None:
        return math.inf if snr_db is None else snr_db
    if snr_db is not None:
        raise InputError("--snr-db is a photodiode's and --photons a photon counter's; give one")
    return in_db(photons_a_slot)


class CounterStage(Stage):
    def __init__(
        self,
        counter: Counter,
        sample_rate: float,
        slot_samples: float,
        photons_db: float,
        seed: int,
    ) -> None:
        slot_rate = sample_rate / slot_samples
        in_slots = counter.jitter * slot_rate, counter.dead_time * slot_rate
        with blaming("the photon counter"):
            self._counter = photons.Counter(
                slot_samples, from_db(photons_db), counter.background, *in_slots, seed
            )
        self._detect = self._counter.detect if counter.gives_times else self._counter.process

    def restart(self, seed: int) -> None:
        self._counter.restart(seed)

    def process(self, samples: Samples) -> Samples | Reals:
        return self._detect(samples, False)

    def finish(self) -> list[Samples | Reals]:
        return [self._detect(np.empty(0, np.float32), True)]
