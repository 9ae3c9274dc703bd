"""The two ends of a link as GNU Radio blocks."""

from typing import Any

import numpy as np
from gnuradio import gr

from .. import bindings
from ..errors import InputError
from .link import Link
from .loading import LinkSpec, load_link
from .pdus import PduSink, PduSource


def _ports(*sizes: int) -> gr.io_signature:
    return gr.io_signature.makev(len(sizes), len(sizes), sizes or [0])


def _sample_ports(link: Link, streams: int) -> gr.io_signature:
    return _ports(*[np.dtype(link.sample_type).itemsize] * streams)


class Transmitter(gr.hier_block2):
    """Information bits in, one a byte; intensity from 0 to 1 out, at the link's sample rate.

    With `pdus`, it takes PDUs of bytes on the message port "pdus" instead, and idles between them.
    """

    def __init__(self, link: LinkSpec = "terrestrial-polar", pdus: bool = False) -> None:
        link = load_link(link)
        inputs = _ports() if pdus else _ports(gr.sizeof_char)
        super().__init__("fsofec_transmitter", inputs, _sample_ports(link, link.transmit_streams))
        if pdus:
            self._blocks = [PduSource(link)]
            self.message_port_register_hier_in("pdus")
            self.msg_connect(self, "pdus", self._blocks[0], "pdus")
        else:
            self._blocks = list(link.transmit_chain())
            self.connect(self, *self._blocks)
        for port in range(link.transmit_streams):
            self.connect((self._blocks[-1], port), (self, port))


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
        inputs = _sample_ports(link, link.receive_streams)
        super().__init__("fsofec_receiver", inputs, _ports(*outputs))
        self._chain = link.receive_chain(link.received_rate if sample_rate is None else sample_rate)
        blocks, self._decoder = self._chain.blocks, self._chain.decoder
        self._full_effort = self._decoder.effort()
        for port in range(link.receive_streams):
            self.connect((self, port), (blocks[0], port))
        self.connect(*blocks, self._decoder)
        if pdus:
            self._connect_messages(link)
        else:
            self.connect(self._decoder, self)
        if llr_output:
            self.connect(blocks[-1], (self, len(outputs) - 1))

    def _connect_messages(self, link: Link) -> None:
        self._sink = PduSink(link)
        self.connect(self._decoder, self._sink.collector, self._sink)
        for port in ("pdus", "status"):
            self.message_port_register_hier_out(port)
            self.msg_connect(self._sink, port, self, port)

    def locked(self) -> bool:
        """The latest frame's preamble was found."""
        return self._chain.sync.locked()

    def clock_status(self) -> bindings.ClockStatus:
        return self._chain.clock_status()

    def front_end_status(self) -> bindings.pulses.FrontEndStatus | None:
        """What the front end for pulses has removed and equalized; None if there is none."""
        return self._chain.front_end_status()

    def measurements(self) -> Any:  # noqa: ANN401
        return self._chain.measurements()

    def best_correlation(self) -> float:
        """The closest that the input has come to the preamble, from 0 to 1."""
        return self._chain.sync.best_correlation()

    def effort(self) -> int:
        """The decoder's list size or iterations."""
        return self._decoder.effort()

    def set_effort(self, effort: int) -> None:
        """0 goes back to the link's own."""
        self._decoder.set_effort(effort or self._full_effort)
