"""One decoder on several threads."""

from collections.abc import Callable

from ..bindings import Decoder, ParallelDecoder
from ..errors import InputError

MAX_THREADS = 256


def on_threads(make: Callable[[], Decoder], threads: int) -> Decoder:
    if not 1 <= threads <= MAX_THREADS:
        raise InputError(f"the threads must number from 1 to {MAX_THREADS}, not {threads}")
    return make() if threads == 1 else ParallelDecoder([make() for _ in range(threads)])
