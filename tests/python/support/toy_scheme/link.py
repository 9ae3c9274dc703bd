"""A frame is a preamble and one codeword, at one sample a slot."""

import numpy as np
import pmt
from gnuradio import gr
from gnuradio.fsofec import Verdict
from gnuradio.fsofec.link import Link
from gnuradio.fsofec.link.chain import ReceiveChain
from gnuradio.fsofec.link.gauge import Figure, Gauge
from gnuradio.fsofec.link.signal import Framing, Signal
from numpy.lib.stride_tricks import sliding_window_view

PULSES = np.eye(4, dtype=np.float32)
PREAMBLE = PULSES[np.random.default_rng(0).integers(0, 4, 64)].ravel()


class PhotonGauge(Gauge):
    figures = (Figure("photons_per_pulse", "photons a pulse", "{:.1f}"),)

    def intensity(self, csi):
        return csi["photons"]

    def own_levels(self, csi):
        return {}

    def quality(self, levels):
        return {"photons_per_pulse": levels["intensity"]}


class FrameFinder(gr.basic_block):
    """Counts in; those of each frame's body out."""

    def __init__(self, body):
        super().__init__("frame_finder", [np.float32], [np.float32])
        self._body, self._frame, self._best = body, len(PREAMBLE) + body, 0.0
        self.set_output_multiple(body)
        self.set_tag_propagation_policy(gr.TPP_DONT)

    def locked(self):
        return self._best > 0.7

    def best_correlation(self):
        return self._best

    def forecast(self, outputs, inputs):
        return [self._frame]

    def general_work(self, inputs, outputs):
        counts = inputs[0][: 2 * self._frame]
        windows = sliding_window_view(counts[: -self._body], len(PREAMBLE))
        # The share of the photons that fall into the preamble's pulses.
        shares = windows @ PREAMBLE / (windows.sum(axis=1) + 16)
        self._best = max(self._best, float(shares.max()))
        if not (shares > 0.7).any():
            self.consume(0, len(shares))
            return 0
        start = int(np.argmax(shares > 0.7)) + len(PREAMBLE)
        outputs[0][: self._body] = body = counts[start : start + self._body]
        frame = {"position": self.nitems_read(0) + start, "correlation": 1.0, "mode": 0}
        frame |= {"found": True, "whole": True, "inverted": False}
        for key, value in (("frame", frame), ("csi", {"photons": 4 * float(body.mean())})):
            self.add_item_tag(0, self.nitems_written(0), pmt.intern(key), pmt.to_pmt(value))
        self.consume(0, start + self._body)
        return self._body


class CountDecoder(gr.basic_block):
    """It takes the slot with the most photons, and checks the word's CRC."""

    def __init__(self, link):
        super().__init__("count_decoder", [np.float32], [np.uint8])
        self._checker, self._slots, self._k = link.codec.decoder(), 2 * link.n, link.k
        self.set_output_multiple(link.k)
        self.set_tag_propagation_policy(gr.TPP_DONT)

    def effort(self):
        return 1

    def set_effort(self, effort):
        pass

    def forecast(self, outputs, inputs):
        return [self._slots]

    def general_work(self, inputs, outputs):
        places = inputs[0][: self._slots].reshape(-1, 4).argmax(axis=1)
        bits = np.column_stack([places >> 1, places & 1]).reshape(1, -1)
        (outputs[0][: self._k],), (verdict,) = self._checker.decode(20.0 * bits - 10)
        tags = [(tag.key, tag.value) for tag in self.get_tags_in_window(0, 0, self._slots)]
        for key, value in [
            *tags,
            (pmt.intern("verdict"), pmt.intern(Verdict(verdict).name.lower())),
        ]:
            self.add_item_tag(0, self.nitems_written(0), key, value)
        self.consume(0, self._slots)
        return self._k


class ToyLink(Link):
    scheme = "toy"

    def __init__(self, name, profile):
        super().__init__(name, profile)
        self.signal = Signal(slots_per_symbol=4, power=0.25)
        self.framing = Framing(words=1, symbols=64 + self.n // 2, lead_symbols=64)
        self.gauge = PhotonGauge()

    def waveform(self, transmissions, samples_per_symbol, chunk=0):
        encoder = self.codec.encoder()
        for words in (words for batches in transmissions for words in batches):
            for pairs in encoder.encode(words).reshape(-1, self.n // 2, 2):
                yield np.concatenate([PREAMBLE, PULSES[pairs @ [2, 1]].ravel()])

    def transmit_chain(self):
        raise NotImplementedError("only the Transmitter block would need it")

    def _receive_chain(self, sample_rate):
        finder = FrameFinder(2 * self.n)
        return ReceiveChain(
            {"frame finder": finder}, CountDecoder(self), finder, has_bit_llrs=False
        )


LINK = ToyLink
