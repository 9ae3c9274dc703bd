"""What the live processes share: stopping cleanly, and reporting while they run."""

import signal
import socket
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager
from threading import Event, Thread
from typing import Any

import numpy as np
import zmq

from ..errors import InputError
from ..link import Link, load_link
from ..strict_json import strict_json
from .zeromq import open_socket

Status = Mapping[str, Any]
STATUS_SECONDS = 1.0
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


def live_link(name: str, overrides: list[str] | None) -> Link:
    link = load_link(name, overrides)
    if link.signal.received_layout != (np.float32, 1):
        sample_type, streams = link.signal.received_layout
        raise InputError(
            f"live carries one stream of real samples, and {link.name} has {streams} "
            f"of type {sample_type.__name__}; use tx, channel and rx, or a flowgraph"
        )
    return link


@contextmanager
def _handled_by(handler: Callable[[int, Any], None] | signal.Handlers) -> Iterator[None]:
    previous = {number: signal.signal(number, handler) for number in _STOP_SIGNALS}
    try:
        yield
    finally:
        for number, earlier in previous.items():
            signal.signal(number, earlier)


def killable() -> AbstractContextManager[None]:
    """Ctrl-C or SIGTERM ends the process at once. No handler can run while a driver blocks."""
    return _handled_by(signal.SIG_DFL)


def on_interrupt(stop: Callable[[], None]) -> AbstractContextManager[None]:
    """Ctrl-C or SIGTERM calls `stop`. A second one ends the process at once."""

    def handle(_number: int, _frame: object) -> None:
        for number in _STOP_SIGNALS:
            signal.signal(number, signal.SIG_DFL)
        stop()

    return _handled_by(handle)


@contextmanager
def reporting(
    status: Callable[[], Status],
    show: Callable[[Status], None],
    address: str | None,
    seconds: float = STATUS_SECONDS,
) -> Iterator[None]:
    """Show the status at this interval, and publish it as JSON if there is an `address`."""
    done = Event()
    with ExitStack() as stack:
        publisher = stack.enter_context(open_socket(zmq.PUB, address)) if address else None

        def report() -> None:
            while not done.wait(seconds):
                current = status()
                if publisher is not None:
                    publisher.send_string(strict_json(current))
                show(current)

        reporter = Thread(target=report)
        reporter.start()
        stack.callback(reporter.join)
        stack.callback(done.set)
        yield


def udp_address(text: str, option: str = "--udp") -> tuple[str, int]:
    """From PORT or HOST:PORT. A bare port means loopback."""
    host, _, port = text.rpartition(":")
    if not (port.isdecimal() and 0 < int(port) < 2**16):
        raise InputError(f"{option} takes PORT or HOST:PORT, not '{text}'")
    try:
        return socket.gethostbyname(host or "127.0.0.1"), int(port)
    except (OSError, UnicodeError) as error:
        raise InputError(f"{option} {text}: {error}") from error


def udp_listener(address: str) -> socket.socket:
    listener = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
    try:
        listener.bind(udp_address(address))
    except OSError as error:
        raise InputError(f"cannot listen on UDP {address}: {error.strerror}") from error
    return listener
