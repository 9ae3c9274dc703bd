"""Lines and binary blocks to and from one VISA resource, with no wait that lacks an end."""

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any, TypeVar

from .. import packages
from ..errors import InputError

MAX_TIMEOUT_SECONDS = 86_400
MAX_ANSWER_BYTES = 1 << 20
_PIECE_BYTES = 1 << 18
# VISA's own timeout gets this long to fire before ours does.
_GRACE_SECONDS = 1.0
_SLOWEST_BYTES_A_SECOND = 100_000

Result = TypeVar("Result")


class NoAnswerError(InputError):
    """A query timed out, as one does that the instrument refuses."""


def excerpt(text: str | bytes) -> str:
    """The start of what an instrument sent, for a message."""
    return repr(text[:80]).removeprefix("b") + ("..." if len(text) > 80 else "")


def _within(seconds: float, call: Callable[[], Result]) -> Result:
    """pyvisa-py waits for ever on a socket that takes no data, or that trickles it."""
    outcome: SimpleQueue[tuple[Any, Exception | None]] = SimpleQueue()

    def run() -> None:
        try:
            outcome.put((call(), None))
        except Exception as error:
            outcome.put((None, error))

    Thread(target=run, daemon=True).start()
    result: Result
    try:
        result, error = outcome.get(timeout=seconds + _GRACE_SECONDS)
    except Empty:
        raise TimeoutError from None
    if error is not None:
        raise error
    return result


class Connection:
    """`connect` makes one. Every failure is an InputError."""

    def __init__(self, resource: Any, timeout: float) -> None:  # noqa: ANN401
        self._resource = resource
        self.timeout = timeout

    def write(self, command: str) -> None:
        self._send(f"{command}\n".encode("ascii"), command)

    def ask(self, query: str) -> str:
        self.write(query)
        answer = self._read(MAX_ANSWER_BYTES, self._no_answer(query))
        if len(answer) == MAX_ANSWER_BYTES:
            raise InputError(f"its answer to {query} has no end: {excerpt(answer)}")
        return answer.decode("latin-1").strip()

    def write_block(self, command: str, data: bytes, sent: Callable[[float], None]) -> None:
        """Send `command` with an IEEE 488.2 block after it; `sent` gets the fraction done."""
        length = str(len(data))
        message = b"".join([f"{command}#{len(length)}{length}".encode("ascii"), data, b"\n"])
        # Only a socket is a plain stream. Elsewhere the end of a write is the end of the command.
        step = _PIECE_BYTES if self._resource.resource_name.endswith("SOCKET") else len(message)
        for start in range(0, len(message), step):
            self._send(message[start : start + step], command)
            sent(min(1.0, (start + step) / len(message)))

    def ask_block(self, query: str, length: int) -> Iterator[bytes]:
        """The pieces of an IEEE 488.2 block, which must hold `length` bytes."""
        self.write(query)
        header = self._read(2, self._no_answer(query))
        if re.fullmatch(rb"#[1-9]", header):
            digits = int(header[1:])
            header += self._read(digits, InputError(f"its answer to {query} stops in the header"))
        if not re.fullmatch(rb"#[1-9]\d+", header):
            raise InputError(f"its answer to {query} is no block of data: {excerpt(header)}")
        if (claimed := int(header[2:])) != length:
            raise InputError(
                f"its answer to {query} claims {claimed:,} bytes, and the record has {length:,}"
            )
        stalled = InputError(
            f"its answer to {query} stopped short of {length:,} bytes, or the connection was lost"
        )
        # Samples may look like the end of a line.
        self._resource.read_termination = None
        while length:
            # Ask for the closing newline too. A bus that marks the end itself may send none.
            piece = self._read(length + 1 if length <= _PIECE_BYTES else _PIECE_BYTES, stalled)
            if not piece:
                raise stalled
            if piece[length:] not in (b"", b"\n"):
                raise InputError(f"its answer to {query} is longer than its header says")
            yield piece[:length]
            length -= min(length, len(piece))
        self._resource.read_termination = "\n"

    def _no_answer(self, query: str) -> NoAnswerError:
        return NoAnswerError(
            f"no answer to {query} in {self.timeout:g} s: it is busy, or the connection was lost "
            "(--timeout waits longer)"
        )

    def _read(self, most: int, on_timeout: InputError) -> bytes:
        def read() -> bytes:
            return bytes(self._resource.read_bytes(most, _PIECE_BYTES + 1, break_on_termchar=True))

        return self._call(read, self.timeout, on_timeout)

    def _send(self, data: bytes, command: str) -> None:
        seconds = self.timeout + max(0, len(data) - _PIECE_BYTES) / _SLOWEST_BYTES_A_SECOND
        stalled = InputError(f"it stopped taking data during {command.rstrip(',')}")
        self._call(lambda: self._resource.write_raw(data), seconds, stalled)

    def _call(self, call: Callable[[], Result], seconds: float, on_timeout: InputError) -> Result:
        from pyvisa.constants import StatusCode

        try:
            self._resource.timeout = max(1, round(1000 * seconds))
            return _within(seconds, call)
        except Exception as error:  # Each backend and bus has exceptions of its own.
            code = getattr(error, "error_code", None)
            if isinstance(error, TimeoutError) or code == StatusCode.error_timeout:
                raise on_timeout from error
            raise InputError(f"the connection failed: {_cause(error)}") from error


def _cause(error: Exception) -> str:
    text = getattr(error, "strerror", None) or str(error) or "it timed out"
    return " ".join(text.split())


@contextmanager
def connect(name: str, timeout: float) -> Iterator[Connection]:
    """Open the resource `name`, and no other."""
    if not 0 < timeout <= MAX_TIMEOUT_SECONDS:
        raise InputError(
            f"--timeout must be above 0 and at most {MAX_TIMEOUT_SECONDS:,} s, not {timeout:g}"
        )
    try:
        import pyvisa

        manager = pyvisa.ResourceManager()
    except (ImportError, OSError, ValueError) as error:
        raise InputError(
            f"instruments need PyVISA and a backend: {packages.VISA_CURE} ({error})"
        ) from error
    try:
        pyvisa.rname.parse_resource_name(name)
    except (ValueError, IndexError) as error:
        raise InputError(
            f"{name!r} is not a VISA resource name, such as TCPIP::HOST::INSTR or "
            "TCPIP::HOST::PORT::SOCKET"
        ) from error

    def open_resource() -> object:
        milliseconds = max(1, round(1000 * timeout))
        return manager.open_resource(name, open_timeout=milliseconds, read_termination="\n")

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Backends warn of buses that were not asked for.
            resource: Any = _within(timeout, open_resource)
    except Exception as error:
        lacks_usb = name.upper().startswith("USB") and not packages.has_usb()
        advice = f"; {packages.USB_CURE}" if lacks_usb else ""
        raise InputError(f"cannot open {name}: {_cause(error)}{advice}") from error
    try:
        yield Connection(resource, timeout)
    finally:
        with suppress(Exception):
            _within(0, resource.close)
