"""The two ends of a link as GNU Radio blocks."""

from gnuradio import gr

from .. import bindings
from ..errors import InputError, blaming
from .link import Link, LinkSpec, load_link
from .pdus import PduSink, PduSource
from .subcarrier import EnvelopeDetector


def _ports(*sizes: int) -> gr.io_signature:
    return gr.io_signature.makev(len(sizes), len(sizes), sizes or [0])


class Transmitter(gr.hier_block2):
    """Information bits in, one a byte; intensity from 0 to 1 out, at the link's sample rate.

    With `pdus`, it takes PDUs of bytes on the message port "pdus" instead, and idles between them.
    """

    def __init__(self, link: LinkSpec = "terrestrial-polar", pdus: bool = False) -> None:
        link = load_link(link)
        inputs = _ports() if pdus else _ports(gr.sizeof_char)
        super().__init__("fsofec_transmitter", inputs, _ports(gr.sizeof_float))
        if pdus:
            self._source = PduSource(link)
            self.message_port_register_hier_in("pdus")
            self.msg_connect(self, "pdus", self._source, "pdus")
            self.connect(self._source, self)
            return
        self.connect(
            self,
            bindings.encoder_block(link.codec.encoder()),
            bindings.interleaver(*link.interleaving),
            bindings.framer(link.frame),
            bindings.modulator(
                link.modulation, link.samples_per_symbol, link.subcarrier / link.sample_rate
            ),
            self,
        )


class Receiver(gr.hier_block2):
    """Samples in; information bits out, one a byte, with "verdict", "frame" and "csi" tags.

    `sample_rate` is the input's, if it is not the link's. With `pdus`, the message ports "pdus"
    and "status" take the place of the bits. `llr_output` adds a last output with the decoder's
    input.
    """

    def __init__(
        self,
        link: LinkSpec = "terrestrial-polar",
        sample_rate: float | None = None,
        pdus: bool = False,
        llr_output: bool = False,
    ) -> None:
        link = load_link(link)
        if link.csi == "genie":
            raise InputError("receiver.csi = genie works only in a simulation at symbol level")
        outputs = [gr.sizeof_char] * (not pdus) + [gr.sizeof_float] * llr_output
        super().__init__("fsofec_receiver", _ports(gr.sizeof_float), _ports(*outputs))
        self._connect_clock(link, link.sample_rate if sample_rate is None else sample_rate)
        self._sync = bindings.frame_sync(link.frame, link.modulation)
        demodulator = bindings.demodulator(link.frame, link.modulation, link.csi)
        deinterleaver = bindings.deinterleaver(*link.interleaving)
        self._decoder = bindings.decoder_block(link.codec.decoder())
        self._full_effort = self._decoder.effort()
        self.connect(self._clock, self._sync, demodulator, deinterleaver, self._decoder)
        if pdus:
            self._connect_messages(link)
        else:
            self.connect(self._decoder, self)
        if llr_output:
            self.connect(deinterleaver, (self, len(outputs) - 1))

    def _connect_clock(self, link: Link, rate: float) -> None:
        with blaming(f"{rate:g} samples a second for {link.slot_rate:g} pulses"):
            self._clock = bindings.clock_recovery(rate / link.slot_rate)
        if link.subcarrier:
            self._envelope = EnvelopeDetector(link.subcarrier, link.slot_rate, rate)
            self.connect(self, self._envelope, self._clock)
        else:
            self.connect(self, self._clock)

    def _connect_messages(self, link: Link) -> None:
        self._sink = PduSink(link)
        self.connect(self._decoder, self._sink.collector, self._sink)
        for port in ("pdus", "status"):
            self.message_port_register_hier_out(port)
            self.msg_connect(self._sink, port, self, port)

    def locked(self) -> bool:
        """The latest frame's preamble was found."""
        return self._sync.locked()

    def clock_status(self) -> bindings.ClockStatus:
        return self._clock.status()

    def best_correlation(self) -> float:
        """The closest that the input has come to the preamble, from 0 to 1."""
        return self._sync.best_correlation()

    def effort(self) -> int:
        """The decoder's list size or iterations."""
        return self._decoder.effort()

    def set_effort(self, effort: int) -> None:
        """0 goes back to the link's own."""
        self._decoder.set_effort(effort or self._full_effort)
