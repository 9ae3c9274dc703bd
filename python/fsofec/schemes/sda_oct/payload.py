"""A pcap file goes as its Ethernet frames, and another sender's frames come back as one."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Bits, Bytes
from ...errors import InputError
from ...link import Link
from ...transport.envelope import envelope_of
from ...transport.messages import Message, RawMessage
from ...transport.payload_format import PayloadFormat
from ...transport.payloads import Payload, Payloads, WordFacts
from ...transport.raw import RawPayload, Run
from . import pcap
from .envelope import ETHERNET_HEADER, PACKET_BYTES
from .link import sda_link
from .packets import MAX_PACKET, Unpacker, pack


class Packet(bytes):
    """An Ethernet frame, with what it adds to a pcap file."""

    stored: bytes


class PacketFile:
    """The Ethernet frames that have arrived. Unless they are kept, only their counts are known."""

    def __init__(self, keep: bool) -> None:
        self.packets = self.length = self.lost_payloads = 0
        self.has_ended = False
        self._kept = bytearray() if keep else None

    def add(self, frame: bytes, seconds: float) -> Packet:
        packet = Packet(frame)
        packet.stored = pcap.FILE_HEADER * (not self.packets) + pcap.record(frame, seconds)
        self.packets += 1
        self.length += len(packet.stored)
        if self._kept is not None:
            self._kept += packet.stored
        return packet

    @property
    def data(self) -> Bytes:
        assert self._kept is not None
        return np.frombuffer(bytes(self._kept), np.uint8)

    @property
    def received_bytes(self) -> int:
        return self.length

    def missing(self) -> list[tuple[int, int]]:
        """A lost packet leaves no hole."""
        return []

    def is_complete(self) -> bool:
        """Packets have no last one, so this is so only once the recording has ended."""
        return self.has_ended and not self.lost_payloads


class PacketPayloads(Payloads):
    needs_facts = True

    def __init__(self, link: Link, keep_stream: bool) -> None:
        super().__init__(keep_stream, envelope_of(link))
        self.packet_file = PacketFile(keep_stream)
        self.unpacker = Unpacker(sda_link(link).points.word_order)
        self._failed = 0

    def add_words(self, words: Bits, facts: WordFacts | None = None) -> list[bytes]:
        assert facts is not None
        self.packet_file.has_ended = False
        datagrams = super().add_words(words)
        payloads = np.packbits(words.reshape(len(facts.failed), words.shape[-1]), axis=1)
        for payload, failed, is_cut, seconds in zip(payloads, *facts, strict=True):
            if failed:
                self._failed += not is_cut
                continue
            skipped = self.unpacker.skipped
            frames = self.unpacker.add(payload.tobytes())
            if frames and len(frames[0]) == PACKET_BYTES and frames[0].startswith(ETHERNET_HEADER):
                # Segments are numbered apart from the packets around them.
                self.unpacker.skipped = skipped
                self.unpacker.restart()
            else:
                datagrams += [self.packet_file.add(frame, seconds) for frame in frames]
        # A failed frame may have been an idle one, but only the numbers around it could tell.
        self.packet_file.lost_payloads = max(self._failed, self.unpacker.skipped)
        return datagrams

    def finish(self) -> list[bytes]:
        self.packet_file.has_ended = True
        self.unpacker.restart()
        return super().finish()

    def as_stored(self, datagram: bytes) -> bytes:
        return datagram.stored if isinstance(datagram, Packet) else datagram

    def all(self) -> list[Payload]:
        return [*super().all(), *[self.packet_file] * (self.packet_file.packets > 0)]


class SdaPayload(PayloadFormat):
    def message(self, link: Link, payload: bytes, raw: bool) -> Message:
        if raw or not pcap.is_pcap(payload):
            return super().message(link, payload, raw)
        if not (packets := pcap.read_packets(payload)):
            raise InputError("it holds no packets")
        for number, packet in enumerate(packets, 1):
            if not 0 < len(packet) <= MAX_PACKET:
                raise InputError(
                    f"packet {number:,} has {len(packet):,} bytes, and this link carries 1 to "
                    f"{MAX_PACKET:,}; capture with the interface's offloading turned off"
                )
        return RawMessage(link, b"".join(pack(packets, sda_link(link).points.word_order)))

    def payloads(self, link: Link, keep_stream: bool) -> Payloads:
        return PacketPayloads(link, keep_stream)

    def raw_payload(self, runs: Sequence[Run]) -> RawPayload:
        """Every payload whose CRC holds, and no other."""
        passed = [run.words[~run.failed[:, 0]].ravel() for run in runs]
        if not any(map(len, passed)):
            return RawPayload(None, [], False)
        is_intact = not any((run.failed[:, 0] & run.whole).any() for run in runs)
        return RawPayload(np.concatenate(passed), [], is_intact)


PAYLOAD = SdaPayload()
