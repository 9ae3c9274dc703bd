"""Between a real waveform and a radio's complex samples.

Only the upper sideband is used. Both together would cancel each other whenever the two radios'
oscillators are a quarter turn apart.
"""

import numpy as np
from gnuradio import blocks, gr
from gnuradio import filter as filters
from gnuradio.fft import window

from ..arrays import Samples

_TAPS = 65


def sideband_peak(samples: Samples) -> float:
    """The largest magnitude that ToSideband makes of `samples`. It overshoots at every edge."""
    quadrature = np.convolve(samples, filters.firdes.hilbert(_TAPS, window.WIN_HAMMING), "same")
    return float(np.hypot(samples, quadrature).max())


class ToSideband(gr.hier_block2):
    """A real waveform in; the complex one with only its positive frequencies out."""

    def __init__(self) -> None:
        super().__init__(
            "fsofec_to_sideband",
            gr.io_signature(1, 1, gr.sizeof_float),
            gr.io_signature(1, 1, gr.sizeof_gr_complex),
        )
        self.connect(self, filters.hilbert_fc(_TAPS, window.WIN_HAMMING), self)


class FromSideband(gr.hier_block2):
    """Complex samples in; the real waveform of their positive frequencies out."""

    def __init__(self) -> None:
        super().__init__(
            "fsofec_from_sideband",
            gr.io_signature(1, 1, gr.sizeof_gr_complex),
            gr.io_signature(1, 1, gr.sizeof_float),
        )
        taps = filters.firdes.complex_band_pass(1, 1, 0.02, 0.48, 0.04)
        self.connect(self, filters.fft_filter_ccc(1, taps), blocks.complex_to_real(), self)
