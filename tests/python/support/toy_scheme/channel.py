"""--snr-db sets the photons in a pulse, in dB. There is no background."""

import numpy as np
from gnuradio.fsofec.channel.front_end import front_end_stages
from gnuradio.fsofec.channel.model import ChannelModel
from gnuradio.fsofec.channel.photodiode import FadingStage
from gnuradio.fsofec.channel.stages import Channel, Stage


class PhotonCounter(Stage):
    def __init__(self, photons, seed):
        self._photons = photons
        self.restart(seed)

    def restart(self, seed):
        self._random = np.random.default_rng(seed)

    def process(self, samples):
        return self._random.poisson(self._photons * samples.clip(0)).astype(np.float32)


class CountingModel(ChannelModel):
    def channel(self, link, air, sample_rate, snr_db):
        return Channel(
            front_end_stages(air, sample_rate, link.slot_rate),
            FadingStage(air, sample_rate, 1),
            PhotonCounter(10 ** (snr_db / 10), air.seed),
        )


CHANNEL = CountingModel()
