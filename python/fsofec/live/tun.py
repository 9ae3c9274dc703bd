"""A network interface whose packets this process carries."""

import errno
import fcntl
import ipaddress
import os
import re
import socket
import struct
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from ..errors import InputError
from ..transport.duplex.wire import MAX_PACKET

_DEVICE = "/dev/net/tun"
# From linux/if_tun.h, linux/sockios.h and linux/if.h.
_TUNSETIFF = 0x400454CA
_IFF_TUN, _IFF_NO_PI, _IFF_TUN_EXCL, _IFF_UP = 0x1, 0x1000, 0x8000, 0x1
_SIOCGIFFLAGS, _SIOCSIFFLAGS = 0x8913, 0x8914
_SIOCSIFADDR, _SIOCSIFNETMASK, _SIOCSIFMTU = 0x8916, 0x891C, 0x8922
_REQUEST = struct.Struct("16s24s")
_LEAST_MTU = {4: 68, 6: 1280}
_FLOWS = 1024
_WITH_PORTS = (socket.IPPROTO_TCP, socket.IPPROTO_UDP)

Address = ipaddress.IPv4Interface | ipaddress.IPv6Interface


class Tun:
    def __init__(self, descriptor: int, name: str) -> None:
        self._descriptor = descriptor
        self._name = name

    def fileno(self) -> int:
        return self._descriptor

    def read(self) -> tuple[bytes, int]:
        try:
            packet = os.read(self._descriptor, MAX_PACKET)
        except BlockingIOError:
            raise
        except OSError as error:
            raise InputError(f"the interface {self._name} is gone: {error.strerror}") from error
        return packet, flow_of(packet)

    def write(self, packet: bytes) -> None:
        os.write(self._descriptor, packet)


def flow_of(packet: bytes) -> int:
    """The same number for the packets of one connection."""
    if len(packet) < 20:
        return 0
    if packet[0] >> 4 == 4:
        is_fragment = packet[6] & 0x3F or packet[7]
        protocol, ends, start = packet[9], packet[12:20], 4 * (packet[0] & 15)
    else:
        is_fragment, protocol, ends, start = False, packet[6], packet[8:40], 40
    ports = packet[start : start + 4] if protocol in _WITH_PORTS and not is_fragment else b""
    return zlib.crc32(ends + ports, protocol) % _FLOWS


@contextmanager
def open_tun(name: str, addresses: Sequence[str], mtu: int) -> Iterator[Tun]:
    """The kernel removes the interface with its descriptor, however the process ends."""
    if not re.fullmatch(r"[A-Za-z0-9_][A-Za-z0-9_.-]{0,14}", name):
        raise InputError(f"--tun takes a name of up to 15 letters and digits, not '{name}'")
    parsed = [_address(text) for text in addresses]
    if sum(address.version == 4 for address in parsed) > 1:
        raise InputError("--address takes one IPv4 address, and any number of IPv6 addresses")
    least = max((_LEAST_MTU[address.version] for address in parsed), default=_LEAST_MTU[4])
    if not least <= mtu <= MAX_PACKET:
        raise InputError(f"--mtu must be from {least} to {MAX_PACKET}, not {mtu}")
    with _explained(name):
        descriptor = os.open(_DEVICE, os.O_RDWR | os.O_NONBLOCK)
    try:
        with _explained(name):
            # Exclusive, so that an interface of someone else's is never taken over.
            kind = struct.pack("H", _IFF_TUN | _IFF_NO_PI | _IFF_TUN_EXCL)
            _request(descriptor, _TUNSETIFF, name, kind)
            _configure(name, parsed, mtu)
        yield Tun(descriptor, name)
    finally:
        os.close(descriptor)


def _address(text: str) -> Address:
    try:
        address = ipaddress.ip_interface(text)
    except ValueError:
        address = None
    if address is None or "/" not in text:
        raise InputError(f"--address takes an address and its prefix, as 10.9.0.1/24, not '{text}'")
    return address


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        instead = "or use --udp, which needs no privileges"
        no_driver = f"there is no TUN driver at {_DEVICE}; load it, pass it to the container, "
        causes = {
            errno.EPERM: f"it takes the privilege CAP_NET_ADMIN; run as root, {instead}",
            errno.EBUSY: "an interface of that name exists already",
            errno.ENOENT: no_driver + instead,
            errno.ENODEV: no_driver + instead,
        }
        if error.filename and isinstance(error, PermissionError):
            cause = f"it takes access to {_DEVICE} and CAP_NET_ADMIN; run as root, {instead}"
        else:
            cause = causes.get(error.errno or 0, str(error.strerror))
        raise InputError(f"cannot make the interface {name}: {cause}") from error


def _request(descriptor: int, code: int, name: str, value: bytes = b"") -> bytes:
    answer = fcntl.ioctl(descriptor, code, _REQUEST.pack(name.encode(), value))
    return bytes(_REQUEST.unpack(answer)[1])


def _configure(name: str, addresses: Sequence[Address], mtu: int) -> None:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as control:
        descriptor = control.fileno()
        _request(descriptor, _SIOCSIFMTU, name, struct.pack("i", mtu))
        for address in addresses:
            if address.version == 6:
                _add_ipv6(name, address)
                continue
            for code, value in ((_SIOCSIFADDR, address.ip), (_SIOCSIFNETMASK, address.netmask)):
                _request(
                    descriptor, code, name, struct.pack("HH4s", socket.AF_INET, 0, value.packed)
                )
        (flags,) = struct.unpack_from("H", _request(descriptor, _SIOCGIFFLAGS, name))
        _request(descriptor, _SIOCSIFFLAGS, name, struct.pack("H", flags | _IFF_UP))


def _add_ipv6(name: str, address: Address) -> None:
    fields = address.ip.packed, address.network.prefixlen, socket.if_nametoindex(name)
    try:
        with socket.socket(socket.AF_INET6, socket.SOCK_DGRAM) as control:
            fcntl.ioctl(control, _SIOCSIFADDR, struct.pack("16sIi", *fields))
    except OSError as error:
        raise InputError(
            f"cannot give {name} the IPv6 address {address}: {error.strerror}"
        ) from error
