"""What an end hears, measured on each frame before it is decoded."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pmt
from gnuradio import gr

from ....arrays import Reals, Samples
from ....bindings import resilient
from ..link import ResilientLink

_LLR_STEP = 4
_SURE_LLR = 30
_TAGS = pmt.intern("frame"), pmt.intern("csi")
_FOUND, _AMPLITUDE, _NOISE = map(pmt.intern, ("found", "amplitude", "noise_variance"))


class Measurement(NamedTuple):
    information: float  # In bits a coded bit.
    snr_db: float  # NaN if the frame's preamble was not found.


def information_in(llrs: Samples) -> float:
    """An LLR gives the chance that its sign is wrong, so the bits need not be known."""
    sizes = np.fmin(np.abs(llrs), _SURE_LLR)
    odds = np.exp(-sizes)
    return 1 - float(np.mean(np.log1p(odds) + sizes * odds / (1 + odds))) / math.log(2)


def gaussian_information(mean_llrs: Reals) -> Reals:
    """The same for LLRs of these means in Gaussian noise."""
    normal = np.linspace(-8, 8, 161)
    weights = np.exp(-(normal**2) / 2)
    llrs = mean_llrs[..., None] + np.sqrt(2 * mean_llrs[..., None]) * normal
    return np.asarray(1 - np.logaddexp(0, -llrs) @ weights / weights.sum() / math.log(2))


class Meter(gr.sync_block):
    """A sink for the demodulator's LLRs, which calls `handle` for each frame."""

    def __init__(self, link: ResilientLink, handle: Callable[[Measurement], None]) -> None:
        super().__init__(name="fsofec_meter", in_sig=[np.float32], out_sig=None)
        self._size = resilient.HEADER + link.n
        self._keying = link.keying
        self._handle = handle
        self.set_output_multiple(self._size)

    def work(self, input_items: list[Samples], output_items: list[Samples]) -> int:
        llrs = input_items[0]
        for start in range(0, len(llrs), self._size):
            information = information_in(llrs[start : start + self._size : _LLR_STEP])
            self._handle(Measurement(information, self._snr_db(start)))
        return len(llrs)

    def _snr_db(self, start: int) -> float:
        frame, csi = (self.get_tags_in_window(0, start, start + 1, key)[0].value for key in _TAGS)
        if not pmt.to_bool(pmt.dict_ref(frame, _FOUND, pmt.PMT_F)):
            return math.nan
        amplitudes = pmt.f32vector_elements(pmt.dict_ref(csi, _AMPLITUDE, pmt.PMT_NIL))
        noise = pmt.to_double(pmt.dict_ref(csi, _NOISE, pmt.PMT_NIL))
        return self._keying.snr_db(sum(amplitudes) / len(amplitudes), noise)
