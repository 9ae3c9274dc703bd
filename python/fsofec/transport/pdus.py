"""Packets as GNU Radio's messages."""

from collections.abc import Callable

import pmt


def as_pdu(packet: bytes) -> object:
    return pmt.cons(pmt.make_dict(), pmt.init_u8vector(len(packet), list(packet)))


def bytes_of(message: object, most: int, warn: Callable[[str], None]) -> bytes | None:
    data = pmt.cdr(message) if pmt.is_pair(message) else message
    if not pmt.is_u8vector(data) or pmt.length(data) > most:
        warn(f"dropped a message that is not a PDU of at most {most} bytes")
        return None
    return bytes(pmt.u8vector_elements(data))
