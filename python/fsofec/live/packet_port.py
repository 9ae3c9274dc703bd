"""Where a modem's packets come from and go to: a network interface, or a UDP socket."""

import errno
import socket
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Protocol

from ..errors import InputError
from ..transport.duplex.wire import MAX_PACKET
from .running import udp_address, udp_listener
from .tun import open_tun

DEFAULT_MTU = 1500


class PacketPort(Protocol):
    def fileno(self) -> int: ...

    def read(self) -> tuple[bytes, int]:
        """A packet and the number of its flow. Raises BlockingIOError if none waits."""

    def write(self, packet: bytes) -> None:
        """Raises OSError if the packet is refused."""


class UdpPort:
    """Datagrams are one flow, so they keep their order."""

    def __init__(self, listener: socket.socket, destination: tuple[str, int] | None) -> None:
        self._socket = listener
        self._destination = destination
        self._latest_sender: tuple[str, int] | None = None

    def fileno(self) -> int:
        return self._socket.fileno()

    def read(self) -> tuple[bytes, int]:
        packet, self._latest_sender = self._socket.recvfrom(MAX_PACKET, socket.MSG_DONTWAIT)
        return packet, 0

    def write(self, packet: bytes) -> None:
        if (address := self._destination or self._latest_sender) is None:
            raise OSError(errno.EDESTADDRREQ, "no program has sent to --udp yet; give --udp-to")
        self._socket.sendto(packet, address)


@contextmanager
def _open_udp(listen: str, to: str | None) -> Iterator[UdpPort]:
    destination = None if to is None else udp_address(to, "--udp-to")
    with udp_listener(listen) as listener:
        if destination == listener.getsockname():
            raise InputError("--udp-to is the port of --udp, so every datagram would be sent back")
        yield UdpPort(listener, destination)


def open_port(
    tun: str | None, addresses: Sequence[str], mtu: int | None, udp: str | None, udp_to: str | None
) -> AbstractContextManager[PacketPort]:
    if tun is not None and udp is None:
        if udp_to is not None:
            raise InputError("--udp-to needs --udp")
        return open_tun(tun, addresses, DEFAULT_MTU if mtu is None else mtu)
    if udp is None or tun is not None:
        raise InputError("give either --tun NAME, for a network interface, or --udp PORT")
    if addresses or mtu is not None:
        raise InputError("--address and --mtu need --tun")
    return _open_udp(udp, udp_to)
