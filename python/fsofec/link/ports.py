"""The stream ports of the blocks at a link's two ends."""

import numpy as np
from gnuradio import gr

from . import Link


def ports(*sizes: int) -> gr.io_signature:
    return gr.io_signature.makev(len(sizes), len(sizes), sizes or [0])


def sample_ports(link: Link, streams: int) -> gr.io_signature:
    return ports(*[np.dtype(link.signal.sample_type).itemsize] * streams)
