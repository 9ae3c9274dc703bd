"""The samples' way through the modulator, the low-pass, fading and the receiver's noise."""

import math

from ...arrays import Samples
from ...channel.air import Air
from ...channel.front_end import front_end_stages
from ...channel.model import ChannelModel
from ...channel.photodiode import fading_and_photodiode
from ...channel.stages import Channel, Stage
from ...link import Link
from .link import OfdmLink


def samples_per_symbol(link: OfdmLink, sample_rate: float) -> float:
    return link.format.symbol_slots * sample_rate / link.symbol_rate


def pulse_snr_offset_db(link: OfdmLink, sample_rate: float) -> float:
    """Added to the carriers' mean Es/N0, it gives the SNR of a fading channel with that noise.

    That channel takes each OFDM symbol for a pulse with a mean square of 1/2.
    """
    keys = link.keys
    power = link.format.rms**2 * link.carrier_gains(sample_rate).mean()
    density = power * keys.fft_size / (2 * keys.carriers)
    return 10 * math.log10(0.5 * link.format.symbol_slots / max(density, 1e-30))


class _Modulator(Stage):
    """The profile's [channel]: a modulator that saturates, and a low-pass."""

    def __init__(self, link: OfdmLink, sample_rate: float) -> None:
        self._model = link.front_end_model(sample_rate)

    def restart(self, seed: int) -> None:
        self._model.restart()

    def process(self, samples: Samples) -> Samples:
        return self._model.process(samples)


class OfdmChannelModel(ChannelModel):
    takes_a_counter = False

    def channel(self, link: Link, air: Air, sample_rate: float, snr_db: float) -> Channel:
        assert isinstance(link, OfdmLink)
        modulator = _Modulator(link, sample_rate)
        snr_db += pulse_snr_offset_db(link, sample_rate)
        return Channel(
            front_end_stages(air, sample_rate, link.slot_rate, modulator),
            *fading_and_photodiode(air, sample_rate, samples_per_symbol(link, sample_rate), snr_db),
        )


CHANNEL = OfdmChannelModel()
