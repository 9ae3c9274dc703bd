"""Ethernet frames in pcap and pcapng files."""

import struct
from collections.abc import Iterator

from ...errors import InputError

_ETHERNET = 1
_NANOSECONDS = 0xA1B23C4D
_MAGICS = {
    struct.pack(f"{order}I", magic): order for order in "<>" for magic in (0xA1B2C3D4, _NANOSECONDS)
}
_SECTION = b"\n\r\r\n"
_SECTION_ORDERS = {struct.pack(f"{order}I", 0x1A2B3C4D): order for order in "<>"}
_INTERFACE, _OLD_PACKET, _SIMPLE_PACKET, _PACKET = 1, 2, 3, 6

FILE_HEADER = struct.pack("<IHHiIII", _NANOSECONDS, 2, 4, 0, 0, 65535, _ETHERNET)


def record(packet: bytes, seconds: float) -> bytes:
    """What a packet adds to a file that starts with FILE_HEADER."""
    whole, nanoseconds = divmod(round(max(seconds, 0) * 1e9), 10**9)
    return struct.pack("<IIII", whole % 2**32, nanoseconds, len(packet), len(packet)) + packet


def is_pcap(data: bytes) -> bool:
    return data[:4] in _MAGICS or (data[:4] == _SECTION and data[8:12] in _SECTION_ORDERS)


def read_packets(data: bytes) -> list[bytes]:
    packets: list[bytes] = []
    try:
        for link_type, length, packet in _classic(data) if data[:4] in _MAGICS else _blocks(data):
            if link_type != _ETHERNET:
                raise InputError(
                    f"its link type is {link_type}, and this link carries Ethernet frames; capture "
                    "on one Ethernet interface"
                )
            if len(packet) < length:
                raise InputError(
                    f"packet {len(packets) + 1:,} has only {len(packet):,} of its {length:,} "
                    "bytes; "
                    "capture whole packets"
                )
            packets.append(packet)
    except (struct.error, IndexError, KeyError):
        raise InputError(f"it is truncated or damaged after {len(packets):,} packets") from None
    return packets


def _classic(data: bytes) -> Iterator[tuple[int, int, bytes]]:
    order, at = _MAGICS[data[:4]], 24
    (link_type,) = struct.unpack_from(f"{order}I", data, 20)
    while at < len(data):
        stored, length = struct.unpack_from(f"{order}II", data, at + 8)
        # The upper half of the link type says whether a frame has its check sequence.
        yield link_type & 0xFFFF, length, struct.unpack_from(f"{stored}s", data, at + 16)[0]
        at += 16 + stored


def _blocks(data: bytes) -> Iterator[tuple[int, int, bytes]]:
    order, at = "<", 0
    link_types: list[int] = []
    while at < len(data):
        if data[at : at + 4] == _SECTION:
            order, link_types = _SECTION_ORDERS[data[at + 8 : at + 12]], []
        kind, size = struct.unpack_from(f"{order}II", data, at)
        body, again = struct.unpack_from(f"{order}{size - 12}sI", data, at + 8)
        if again != size:
            raise IndexError
        if kind == _INTERFACE:
            link_types += struct.unpack_from(f"{order}H", body)
        elif kind == _SIMPLE_PACKET:
            (length,) = struct.unpack_from(f"{order}I", body)
            yield link_types[0], length, body[4 : 4 + length]
        elif kind in (_PACKET, _OLD_PACKET):
            layout = f"{order}{'I8x' if kind == _PACKET else 'H10x'}II"
            interface, stored, length = struct.unpack_from(layout, body)
            yield link_types[interface], length, struct.unpack_from(f"{stored}s", body, 20)[0]
        at += size
