"""The samples' way through the modulator, the low-pass, fading and the receiver's noise."""

import math

from ... import bindings
from ...arrays import Samples
from ...errors import blaming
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


class FrontEndChannel:
    def __init__(
        self,
        link: OfdmLink,
        sample_rate: float,
        snr_db: float,
        turbulence: bindings.Turbulence,
        coherence_time: float,
        seed: int,
    ) -> None:
        self._front_end = link.front_end_model(sample_rate)
        pulses = (
            samples_per_symbol(link, sample_rate),
            snr_db + pulse_snr_offset_db(link, sample_rate),
        )
        with blaming("channel"):
            self._air = bindings.FadingChannel(
                sample_rate, *pulses, turbulence, coherence_time, seed
            )

    def restart(self, seed: int) -> None:
        self._front_end.restart()
        self._air.restart(seed)

    def process(self, sent: Samples) -> tuple[Samples, Samples]:
        return self._air.process(self._front_end.process(sent))
