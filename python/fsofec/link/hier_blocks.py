"""The two ends of a link as GNU Radio blocks."""

from gnuradio import gr

from .. import bindings
from ..errors import InputError, blaming
from .link import LinkSpec, load_link


class Transmitter(gr.hier_block2):
    """Information bits in, one a byte; intensity from 0 to 1 out, at the link's sample rate."""

    def __init__(self, link: LinkSpec = "terrestrial-polar") -> None:
        link = load_link(link)
        super().__init__(
            "fsofec_transmitter",
            gr.io_signature(1, 1, gr.sizeof_char),
            gr.io_signature(1, 1, gr.sizeof_float),
        )
        self._stages = (
            bindings.encoder_block(link.codec.encoder()),
            bindings.interleaver(*link.interleaving),
            bindings.framer(link.frame),
            bindings.modulator(link.modulation, link.sample_rate / link.symbol_rate),
        )
        self.connect(self, *self._stages, self)


class Receiver(gr.hier_block2):
    """Samples in; information bits out, one a byte, with "verdict", "frame" and "csi" tags.

    `sample_rate` is the input's, if it is not the link's. `llr_output` adds a second output with
    the decoder's input.
    """

    def __init__(
        self,
        link: LinkSpec = "terrestrial-polar",
        sample_rate: float | None = None,
        llr_output: bool = False,
    ) -> None:
        link = load_link(link)
        if link.csi == "genie":
            raise InputError("receiver.csi = genie works only in a simulation at symbol level")
        rate = link.sample_rate if sample_rate is None else sample_rate
        with blaming(f"{rate:g} samples a second for {link.slot_rate:g} pulses"):
            clock = bindings.clock_recovery(rate / link.slot_rate)
        sizes = [gr.sizeof_char, gr.sizeof_float] if llr_output else [gr.sizeof_char]
        super().__init__(
            "fsofec_receiver",
            gr.io_signature(1, 1, gr.sizeof_float),
            gr.io_signature.makev(len(sizes), len(sizes), sizes),
        )
        self._clock = clock
        self._sync = bindings.frame_sync(link.frame, link.modulation)
        demodulator = bindings.demodulator(link.frame, link.modulation, link.csi)
        deinterleaver = bindings.deinterleaver(*link.interleaving)
        decoder = bindings.decoder_block(link.codec.decoder())
        self.connect(self, clock, self._sync, demodulator, deinterleaver, decoder, self)
        if llr_output:
            self.connect(deinterleaver, (self, 1))

    def clock_status(self) -> bindings.ClockStatus:
        return self._clock.status()

    def best_correlation(self) -> float:
        """The closest that the input has come to the preamble, from 0 to 1."""
        return self._sync.best_correlation()
