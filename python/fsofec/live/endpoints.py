"""Where samples go to and come from: a ZeroMQ address, or a device."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Protocol

import zmq

from ..arrays import Samples
from ..errors import InputError
from ..link import Link
from .device_streams import device_outlet, feed_from_device
from .devices import Tuning, is_device, open_device, peak_of
from .inbox import Inbox
from .zeromq import ZmqOutlet, feed_from_zmq, open_socket


class Outlet(Protocol):
    keeps_time: bool  # `write` waits for a clock.

    def write(self, samples: Samples, skipped: int = 0) -> None: ...


@contextmanager
def open_outlet(endpoint: str, link: Link, tuning: Tuning, zmq_tags: bool) -> Iterator[Outlet]:
    if is_device(endpoint):
        if not 0 < tuning.amplitude <= 1:
            raise InputError(f"--amplitude is a share of full scale, not {tuning.amplitude:g}")
        chain = open_device(endpoint, link, tuning, transmit=True)
        scale = tuning.amplitude / peak_of(endpoint, link, tuning)
        with device_outlet(chain, scale, link.sample_rate, 4 * link.live_chunk) as outlet:
            yield outlet
    else:
        with open_socket(zmq.PUB, endpoint) as socket:
            yield ZmqOutlet(socket, zmq_tags)


def feed(endpoint: str, link: Link, tuning: Tuning, inbox: Inbox) -> AbstractContextManager[None]:
    """Samples flow into the inbox while the context lasts."""
    if is_device(endpoint):
        chain = open_device(endpoint, link, tuning, transmit=False)
        return feed_from_device(chain, inbox, link.received_rate)
    return feed_from_zmq(endpoint, inbox)
