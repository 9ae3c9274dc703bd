"""Pulses on a subcarrier, for devices that pass no DC."""

import numpy as np
from gnuradio import gr
from numpy.typing import NDArray

from ..errors import InputError


def check_subcarrier(subcarrier: float, slot_rate: float, sample_rate: float) -> None:
    """The main lobe must keep clear of DC and of half the sample rate."""
    lowest, highest = 1.5 * slot_rate, sample_rate / 2 - 1.5 * slot_rate
    if not lowest <= subcarrier <= highest:
        raise InputError(
            f"waveform.subcarrier must lie 1.5 times the pulse rate inside 0 Hz and half the "
            f"sample rate: from {lowest:g} to {highest:g} Hz here, not {subcarrier:g}"
        )


def band_filter(subcarrier: float, slot_rate: float, sample_rate: float) -> NDArray[np.complex128]:
    """Taps that pass the upper sideband alone, with nulls at DC and at the mirror frequency.

    They span less than a slot: a longer filter would smear the pulses and forgive less offset.
    """
    length = max(5, int(0.9 * sample_rate / slot_rate) | 1)
    time = (np.arange(length) - length // 2) / sample_rate
    window = np.sqrt(np.hanning(length + 2)[1:-1])
    tones = np.exp(2j * np.pi * np.outer([subcarrier, 0, -subcarrier], time))
    weights = np.linalg.solve(tones.conj() @ (window * tones).T, [2, 0, 0])
    return np.asarray(window * (weights @ tones))


class EnvelopeDetector(gr.hier_block2):
    """A block that gives the amplitude of a subcarrier, and so the pulses that key it.

    Input and output are float32 samples, one for one. It needs no phase, so a frequency offset does
    little harm.

    Args:
        subcarrier: Its frequency in Hz. It must be at least 1.5 times the slot rate away from 0 and
            from half the sample rate.
        slot_rate: Slots per second.
        sample_rate: Samples per second.
    """

    def __init__(self, subcarrier: float, slot_rate: float, sample_rate: float) -> None:
        # Slow to import, and most links have no subcarrier.
        from gnuradio import blocks
        from gnuradio import filter as filters

        check_subcarrier(subcarrier, slot_rate, sample_rate)
        floats = gr.io_signature(1, 1, gr.sizeof_float)
        super().__init__("fsofec_envelope_detector", floats, floats)
        taps = band_filter(subcarrier, slot_rate, sample_rate)
        self.connect(self, filters.fir_filter_fcc(1, taps.tolist()), blocks.complex_to_mag(), self)
