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
    """A block that turns a real waveform into its upper sideband, for an SDR to transmit.

    The input is float32. The output is complex64 at the same rate, with only the positive
    frequencies.
    """

    def __init__(self) -> None:
        super().__init__(
            "fsofec_to_sideband",
            gr.io_signature(1, 1, gr.sizeof_float),
            gr.io_signature(1, 1, gr.sizeof_gr_complex),
        )
        self.connect(self, filters.hilbert_fc(_TAPS, window.WIN_HAMMING), self)


class FromSideband(gr.hier_block2):
    """A block that turns the upper sideband from an SDR back into a real waveform.

    The input is complex64, of which it keeps the frequencies from about 0.02 to 0.48 of the sample
    rate. The output is float32 at the same rate.
    """

    def __init__(self) -> None:
        super().__init__(
            "fsofec_from_sideband",
            gr.io_signature(1, 1, gr.sizeof_gr_complex),
            gr.io_signature(1, 1, gr.sizeof_float),
        )
        taps = filters.firdes.complex_band_pass(1, 1, 0.02, 0.48, 0.04)
        self.connect(self, filters.fft_filter_ccc(1, taps), blocks.complex_to_real(), self)
