"""Background processes and loopback sockets for tests of live links."""

import json
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import zmq

FSOFEC = (sys.executable, "-m", "gnuradio.fsofec")
PATIENCE = 60


def free_port(kind=socket.SOCK_STREAM):
    with socket.socket(socket.AF_INET, kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Processes(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder = folder

    def start(self, *words, stdin=subprocess.DEVNULL, **options):
        process = subprocess.Popen(
            [str(word) for word in words],
            cwd=self.folder,
            stdin=stdin,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            **options,
        )
        self.enter_context(process)
        self.callback(process.kill)
        return process

    def live(self, *words, **options):
        return self.start(*FSOFEC, "live", *words, **options)


def finish(process, status=0, interrupt=False):
    """Its standard output and error."""
    if interrupt:
        process.send_signal(signal.SIGINT)
    out, errors = process.communicate(timeout=PATIENCE)
    assert b"Traceback" not in errors and process.returncode == status, errors.decode()
    return out, errors.decode()


@contextmanager
def status_from(port):
    """Yields a function that waits for a status that meets a condition."""
    with zmq.Context() as context, context.socket(zmq.SUB) as subscriber:
        subscriber.subscribe(b"")
        subscriber.connect(f"tcp://127.0.0.1:{port}")

        def until(condition):
            deadline, status = time.monotonic() + PATIENCE, None
            while status is None or not condition(status):
                assert time.monotonic() < deadline and subscriber.poll(1000 * PATIENCE), status
                status = json.loads(subscriber.recv())
            return status

        yield until


def assert_datagrams_cross(into, out_of):
    """`out_of` is a bound socket. Probes go first, until one shows that the link is up."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
        out_of.settimeout(0.2)
        for _ in range(5 * PATIENCE):
            sender.sendto(b"probe", ("127.0.0.1", into))
            try:
                out_of.recv(65535)
                break
            except TimeoutError:
                continue
        out_of.settimeout(PATIENCE)
        for datagram in (b"\0", bytes(range(256)) * 30, b"last"):
            sender.sendto(datagram, ("127.0.0.1", into))
            while (received := out_of.recv(65535)) == b"probe":
                pass
            assert received == datagram
