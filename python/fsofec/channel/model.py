"""What a scheme says about the channel between its two ends."""

from collections.abc import Mapping
from typing import NamedTuple

from .. import registry
from ..captures.recording import Recording
from ..errors import InputError
from ..link import Link
from .air import Air, pulse_snr_db
from .counter import CounterStage
from .front_end import front_end_stages
from .photodiode import INTERFERENCE, FadingStage, fading_and_photodiode
from .stages import Channel, Stage


class OwnFading(NamedTuple):
    """A model in a profile's [channel] that fades each frame anew, with its keys for JSON."""

    name: str
    description: str
    facts: Mapping[str, float]


class ChannelModel:
    """The default is a waveform of light, onto a photodiode with Gaussian noise or a counter."""

    takes_a_counter = True

    def channel(self, link: Link, air: Air, sample_rate: float, snr_db: float) -> Channel:
        """All that lies between the two ends' samples. It gives them at the receiver's rate."""
        return Channel(
            front_end_stages(air, sample_rate, link.slot_rate),
            *self._fading_and_photodiode(link, air, sample_rate, snr_db),
        )

    def own_fading(self, link: Link) -> OwnFading | None:
        return None

    def osnr_over_snr_db(self, link: Link) -> float:
        raise InputError(f"{link.name} is not a coherent link, so it has no OSNR; give --snr-db")

    def check_sent(self, link: Link, recording: Recording) -> None:
        """Raise InputError if a recording that carries this link cannot pass its channel."""

    def _fading_and_photodiode(
        self, link: Link, air: Air, sample_rate: float, snr_db: float
    ) -> tuple[Stage, Stage | None]:
        if air.faults.shot_noise and link.signal.floor < 0:
            raise InputError(f"--shot-noise needs an intensity, and {link.name} swings below 0")
        slot_samples = sample_rate / link.slot_rate
        if air.counter:
            counter = CounterStage(air.counter, sample_rate, slot_samples, snr_db, air.seed)
            return FadingStage(air, sample_rate, slot_samples), counter
        return fading_and_photodiode(air, sample_rate, slot_samples, pulse_snr_db(link, snr_db))


def model_of(link: Link) -> ChannelModel:
    found: ChannelModel = registry.part_of(link.scheme, "channel", ChannelModel())
    return found


def channel_for(link: Link, air: Air, sample_rate: float, snr_db: float) -> Channel:
    if air.counter and (link.signal.floor < 0 or not model_of(link).takes_a_counter):
        raise InputError(f"--photons needs pulses of light, which {link.name} does not send")
    if air.counter and (given := air.faults.given.keys() & set(INTERFERENCE)):
        option = min(given).replace("_", "-")
        raise InputError(f"--{option} acts on a photodiode, so it does not go with --photons")
    return model_of(link).channel(link, air, sample_rate, snr_db)
