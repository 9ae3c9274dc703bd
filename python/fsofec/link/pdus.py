"""The message side of the Transmitter and Receiver blocks."""

from collections.abc import Iterator

import numpy as np
import pmt

from ..arrays import Bits, Bytes
from .chunk_source import ChunkSource
from .datagrams import MAX_DATAGRAM, DatagramSender
from .frames import Frames, FrameSink
from .link import Link
from .monitor import Monitor
from .payloads import Payloads

_QUEUED_SEGMENTS = 40_000
_STATUS_SECONDS = 0.25


class PduSource(ChunkSource):
    """The waveform of the PDUs that come in, with idle frames between them."""

    def __init__(self, link: Link) -> None:
        self._sender = sender = DatagramSender.for_link(link, _QUEUED_SEGMENTS)

        def frames() -> Iterator[Bits]:
            while True:
                yield sender.next_frame()

        super().__init__(
            link.live_waveform(frames()), link.live_chunk, link.sample_type, link.transmit_streams
        )
        self.message_port_register_in(pmt.intern("pdus"))
        self.set_msg_handler(pmt.intern("pdus"), self.take_pdu)

    def take_pdu(self, message: object) -> None:
        data = pmt.cdr(message) if pmt.is_pair(message) else message
        if not pmt.is_u8vector(data) or pmt.length(data) > MAX_DATAGRAM:
            self.logger.warn(f"dropped a message that is not a PDU of at most {MAX_DATAGRAM} bytes")
            return
        dropped = self._sender.dropped
        self._sender.put(bytes(pmt.u8vector_elements(data)))
        if dropped < self._sender.dropped and dropped % 1000 == 0:
            self.logger.warn(f"PDUs come faster than the link carries them: {dropped + 1} dropped")


class PduSink(FrameSink):
    """Publishes the datagrams in the frames, and a status after each quarter second of signal."""

    def __init__(self, link: Link) -> None:
        super().__init__(link, self._publish)
        self._payloads = Payloads()
        self._datagrams = self._payloads.datagrams
        self._monitor = Monitor()
        self._reported_bytes = 0
        for port in ("pdus", "status"):
            self.message_port_register_out(pmt.intern(port))

    def _publish(self, frames: Frames) -> None:
        for datagram in self._payloads.add(frames):
            data: Bytes = np.frombuffer(datagram, np.uint8)
            pdu = pmt.cons(pmt.make_dict(), pmt.init_u8vector(len(data), data.tolist()))
            self.message_port_pub(pmt.intern("pdus"), pdu)
        self._monitor.add(frames)
        if (seconds := self._monitor.seconds_unreported) >= _STATUS_SECONDS:
            status = self._monitor.status() | {
                "throughput": 8 * (self._datagrams.bytes - self._reported_bytes) / seconds,
                "datagrams": self._datagrams.datagrams,
                "lost_datagrams": self._datagrams.lost,
            }
            self._reported_bytes = self._datagrams.bytes
            self.message_port_pub(pmt.intern("status"), pmt.to_pmt(status))
