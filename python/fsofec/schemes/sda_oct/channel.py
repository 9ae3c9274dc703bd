"""The channel, with the tone that a terminal puts on its light for the other to track."""

import math

import numpy as np

from ...arrays import Samples
from ...bindings import Random
from ...channel.air import Air
from ...channel.front_end import front_end_stages
from ...channel.model import ChannelModel
from ...channel.stages import Channel, Stage
from ...link import Link
from ...link.section import narrowed
from .schema import TrackingTone


class Tone(Stage):
    def __init__(self, link: Link, sample_rate: float, seed: int) -> None:
        keys = narrowed(link.profile.channel, TrackingTone)
        self._depth, self._turns = keys.tone_depth, keys.tone_frequency / sample_rate
        self.restart(seed)

    def restart(self, seed: int) -> None:
        self._phase, self._done = Random(seed).ahead(5).next() / 2**64, 0

    def process(self, samples: Samples) -> Samples:
        turns = self._phase + self._turns * np.arange(self._done, self._done + len(samples))
        self._done += len(samples)
        angles = (2 * math.pi * (turns - np.rint(turns))).astype(np.float32)
        return np.asarray(samples * (1 + np.float32(self._depth) * np.sin(angles)))


class SdaChannelModel(ChannelModel):
    def channel(self, link: Link, air: Air, sample_rate: float, snr_db: float) -> Channel:
        has_tone = narrowed(link.profile.channel, TrackingTone).tone_depth > 0
        tone = Tone(link, sample_rate, air.seed) if has_tone else None
        return Channel(
            front_end_stages(air, sample_rate, link.slot_rate, tone),
            *self._fading_and_photodiode(link, air, sample_rate, snr_db),
        )


CHANNEL = SdaChannelModel()
