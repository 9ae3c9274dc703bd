"""A strict SCPI server on the loopback interface."""

import re
import socket
import threading
from contextlib import suppress


class RefusedError(Exception):
    """Goes to the error queue."""


def block(data):
    return b"#9%09d%s" % (len(data), data)


def _pattern(spelling):
    """`WAVeform` takes its short or long form and nothing between; `#` is a channel."""

    def word(match):
        short = re.match("[^a-z]*", match[0])[0]
        return f"(?:{short}|{match[0]})"

    text = re.sub(r"[A-Za-z_]+", word, re.sub(r"[*?]", r"\\\g<0>", spelling))
    return re.compile(":?" + text.replace("#", r"(\d+)"), re.IGNORECASE)


def choice(text, *spellings):
    for spelling in spellings:
        if match := _pattern(spelling).fullmatch(text):
            return int(match[1]) if match.groups() else spelling
    raise RefusedError('-224,"Illegal parameter value"')


def ranged(text, low, high):
    if not low <= float(text) <= high:
        raise RefusedError('-222,"Data out of range"')
    return float(text)


class Server:
    """`on` adds a command. `faults` maps the start of a command to a function that replaces it."""

    identity = ""
    channels = 2

    def __init__(self):
        self.errors, self.refused, self.log, self.faults = [], [], [], {}
        self._commands = []
        self.closing = threading.Event()
        self.on("*IDN?", lambda: self.identity)
        self.on("*CLS", self.errors.clear)
        self.on("*OPC?", lambda: 1)
        self.add_error_queue()
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.resource = f"TCPIP::127.0.0.1::{self._listener.getsockname()[1]}::SOCKET"
        threading.Thread(target=self._accept, daemon=True).start()

    def add_error_queue(self):
        self.on("SYSTem:ERRor?", self.next_error)

    def next_error(self):
        return self.errors.pop(0) if self.errors else '+0,"No error"'

    def on(self, spelling, handler):
        self._commands.append((_pattern(spelling), handler))

    def close(self):
        self.closing.set()
        with suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def hang_up(self):
        self.client.shutdown(socket.SHUT_RDWR)

    def format(self, header, answer):
        return str(answer)

    def _accept(self):
        with suppress(OSError):
            while True:
                self.client, _ = self._listener.accept()
                with suppress(OSError), self.client, self.client.makefile("rb") as stream:
                    while message := self._read(stream):
                        self._answer(*message)

    def _read(self, stream):
        if hasattr(socket, "TCP_QUICKACK"):  # Or each pair of short writes would wait 40 ms.
            self.client.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
        text = b""
        while (byte := stream.read(1)) not in (b"\n", b"#", b""):
            text += byte
        if byte != b"#":
            return byte and (text.decode(), [])
        self.before_block()
        data = stream.read(int(stream.read(int(stream.read(1)))))
        return stream.read(1) == b"\n" and (text.decode().removesuffix(","), [data])

    def before_block(self):
        pass

    def _answer(self, text, blocks):
        self.log.append(text)
        fault = next((f for start, f in self.faults.items() if text.startswith(start)), None)
        try:
            reply = fault(lambda: self._run(text, blocks)) if fault else self._run(text, blocks)
        except RefusedError as error:
            self.errors.append(str(error))
            self.refused.append(text)
        else:
            self.client.sendall(reply or b"")

    def _run(self, text, blocks):
        header, _, arguments = text.partition(" ")
        for pattern, handler in self._commands:
            if match := pattern.fullmatch(header):
                channels = [int(ranged(number, 1, self.channels)) for number in match.groups()]
                try:
                    answer = handler(*channels, *filter(None, arguments.split(",")), *blocks)
                except (TypeError, ValueError, KeyError) as error:
                    raise RefusedError('-220,"Parameter error"') from error
                if not header.endswith("?"):
                    return b""
                if not isinstance(answer, bytes):
                    answer = self.format(header, answer).encode()
                return answer + b"\n"
        raise RefusedError('-113,"Undefined header"')
