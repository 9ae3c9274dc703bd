"""Samples and status over ZeroMQ, in the messages of GNU Radio's ZMQ PUB Sink and SUB Source."""

import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Thread

import numpy as np
import pmt
import zmq

from ..arrays import Samples
from ..errors import InputError
from .inbox import Inbox

# With "Pass Tags", a message starts with a mark, its first sample's number and a count of tags.
_HEADER = struct.Struct("<3sQQ")
_MARK = b"\xf0\x5f\x01"
_MAX_TAGS = 1 << 16
_MAX_TAG_BYTES = 1 << 16
_MAX_KEY_BYTES = 256
_MAX_MESSAGE = 1 << 28
_QUEUED_MESSAGES = 100


def full_address(address: str) -> str:
    """A bare port means loopback."""
    return f"tcp://127.0.0.1:{address}" if address.isdecimal() else address


@contextmanager
def open_socket(kind: int, address: str) -> Iterator[zmq.Socket[bytes]]:
    """A bound PUB socket or a connected SUB socket."""
    address = full_address(address)
    port = re.fullmatch(r"tcp://.+:(\d{1,5})", address)
    if not (address.startswith("ipc://") or (port and 0 < int(port[1]) < 2**16)):
        raise InputError(f"'{address}' is not a port, tcp://HOST:PORT or ipc://PATH")
    with zmq.Context() as context, context.socket(kind) as socket:
        socket.linger = 1000 if kind == zmq.PUB else 0
        socket.hwm = _QUEUED_MESSAGES
        socket.maxmsgsize = _MAX_MESSAGE
        try:
            if kind == zmq.PUB:
                socket.bind(address)
            else:
                socket.subscribe(b"")
                socket.connect(address)
        except zmq.ZMQError as error:
            raise InputError(f"cannot open {address}: {zmq.strerror(error.errno)}") from error
        yield socket


class ZmqOutlet:
    keeps_time = False

    def __init__(self, socket: zmq.Socket[bytes], numbered: bool) -> None:
        self._socket = socket
        self._numbered = numbered
        self._position = 0

    def write(self, samples: Samples, skipped: int = 0) -> None:
        self._position += skipped
        header = _HEADER.pack(_MARK, self._position, 0) if self._numbered else b""
        self._socket.send(header + samples.data, copy=False)
        self._position += len(samples)


def joined(parts: list[memoryview]) -> memoryview:
    """The parts of a message as one, without the filter key that a stock sink may put first."""
    if len(parts) > 1 and _is_key(parts):
        parts = parts[1:]
    return parts[0] if len(parts) == 1 else memoryview(b"".join(parts))


def _is_key(parts: list[memoryview]) -> bool:
    first = parts[0]
    if len(first) > _MAX_KEY_BYTES or first[: len(_MARK)] == _MARK:
        return False
    if parts[1][: len(_MARK)] == _MARK or sum(map(len, parts)) % 4:
        return True
    try:
        return bytes(first).decode().isprintable()
    except UnicodeDecodeError:
        return False


def parse_message(message: memoryview) -> tuple[int | None, Samples]:
    """The number of the first sample, if the sender passes tags, and the samples."""
    position, start = None, 0
    if len(message) >= _HEADER.size:
        mark, first, tags = _HEADER.unpack_from(message)
        if mark == _MARK and tags < _MAX_TAGS:
            position, start = first, _skip_tags(message, _HEADER.size, tags)
    if start > len(message) or (len(message) - start) % 4:
        raise InputError(f"a message of {len(message)} bytes does not hold float32 samples")
    return position, np.frombuffer(message[start:], np.float32)


def _skip_tags(message: memoryview, start: int, tags: int) -> int:
    try:
        for _ in range(tags):
            start += 8  # The offset; then the key, the value and the source.
            for _ in range(3):
                item = pmt.deserialize_str(bytes(message[start : start + _MAX_TAG_BYTES]))
                start += len(pmt.serialize_str(item))
    except (RuntimeError, ValueError, MemoryError) as error:
        raise InputError(f"the tags of a message cannot be read: {error}") from error
    return start


@contextmanager
def feed_from_zmq(address: str, inbox: Inbox) -> Iterator[None]:
    done = Event()

    def read(socket: zmq.Socket[bytes]) -> None:
        expected = None
        try:
            while not done.is_set():
                if not socket.poll(100):
                    continue
                parts = [part.buffer for part in socket.recv_multipart(copy=False)]
                position, samples = parse_message(joined(parts))
                # Going back is a restart, not a loss.
                lost = 0 if position is None or expected is None else max(0, position - expected)
                expected = None if position is None else position + len(samples)
                inbox.put(samples, lost)
        except Exception as error:
            inbox.close(error)

    with open_socket(zmq.SUB, address) as socket:
        reader = Thread(target=read, args=(socket,))
        reader.start()
        try:
            yield
        finally:
            done.set()
            reader.join()
