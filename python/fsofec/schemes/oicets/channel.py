"""The OICETS channel. With a repeater, SNR, fading and faults are the downlink's."""

import math
from dataclasses import replace

from ...arrays import Samples
from ...bindings import FadingChannel, Random, Turbulence
from ...captures.recording import Recording
from ...channel.air import Air
from ...channel.front_end import front_end_stages
from ...channel.model import ChannelModel
from ...channel.stages import Channel, Stage
from ...errors import InputError, blaming
from ...link import Link
from ...link.section import narrowed
from .link import OicetsLink
from .schema import Uplink


def uplink_seed(seed: int) -> int:
    return Random(seed).ahead(2).next()


def uplink_channel(link: OicetsLink, air: Air, sample_rate: float) -> FadingChannel:
    keys = narrowed(link.profile.channel, Uplink)
    air = replace(air, seed=uplink_seed(air.seed))
    if keys.uplink_si is not None:
        with blaming("channel.uplink_si"):
            air = replace(air, turbulence=Turbulence.from_si(keys.uplink_si))
    if keys.uplink_coherence_time is not None:
        air = replace(air, coherence_time=keys.uplink_coherence_time)
    return air.fading_channel(link, sample_rate, keys.uplink_snr_db)


def combined_snr_db(link: OicetsLink, snr_db: float) -> float:
    """The SNR of a bit's repeats together."""
    return snr_db + 10 * math.log10(link.repeats)


class _Satellite(Stage):
    """The uplink's air and the repeater, which together drive the downlink's laser."""

    def __init__(self, link: OicetsLink, air: Air, sample_rate: float) -> None:
        self._link, self._sample_rate = link, sample_rate
        self._uplink = uplink_channel(link, air, sample_rate)
        with blaming(f"the repeater's input at {sample_rate:g} samples a second"):
            self._repeater = link.repeater(sample_rate)

    def restart(self, seed: int) -> None:
        self._uplink.restart(uplink_seed(seed))
        self._repeater = self._link.repeater(self._sample_rate)

    def process(self, samples: Samples) -> Samples:
        return self._repeater.process(self._uplink.process(samples)[0], last=False)

    def finish(self) -> list[Samples]:
        return [self._repeater.process([], last=True)]


class OicetsChannelModel(ChannelModel):
    def channel(self, link: Link, air: Air, sample_rate: float, snr_db: float) -> Channel:
        assert isinstance(link, OicetsLink)
        if not link.legs.repeater:
            return super().channel(link, air, sample_rate, snr_db)
        satellite, rate = _Satellite(link, air, sample_rate), link.received_rate
        return Channel(
            [satellite, *front_end_stages(air, rate, link.received_slot_rate)],
            # It takes its SNR over an uplink slot, which holds all the repeats.
            *self._fading_and_photodiode(link, air, rate, combined_snr_db(link, snr_db)),
        )

    def check_sent(self, link: Link, recording: Recording) -> None:
        if recording.sample_rate == link.received_rate != link.sample_rate:
            raise InputError(
                f"{recording.capture.path} has already passed the repeater; "
                "start from what tx wrote"
            )


CHANNEL = OicetsChannelModel()
