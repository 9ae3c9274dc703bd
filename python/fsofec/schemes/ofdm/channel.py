"""The samples' way through the modulator, the low-pass, fading and the receiver's noise."""

import math

from ...arrays import Samples
from ...sim.air import Air
from ...sim.sampled_channel import SampledChannel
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


class FrontEndChannel(SampledChannel):
    def __init__(self, link: OfdmLink, air: Air, sample_rate: float, snr_db: float) -> None:
        self._front_end = link.front_end_model(sample_rate)
        snr_db += pulse_snr_offset_db(link, sample_rate)
        super().__init__(
            air, sample_rate, link.slot_rate, snr_db, samples_per_symbol(link, sample_rate)
        )

    def restart(self, seed: int) -> None:
        self._front_end.restart()
        super().restart(seed)

    def process(self, sent: Samples) -> tuple[Samples, None]:
        return super().process(self._front_end.process(sent))
