"""Ranking bit channels by genie-aided successive cancellation on simulated words.

Profiles build codes from this, so what it draws and how it ranks must never change.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Protocol

import numpy as np

from ..arrays import Bits, Integers, Samples
from ..bindings import (
    FadingChannel,
    FrameFormat,
    PolarGenie,
    Random,
    SymbolPath,
    Turbulence,
    random_words,
)
from ..errors import blaming
from .framing import frame_format
from .partial_order import obeying

DEFAULT_BITS = 2**27
_STRETCH_BITS = 2**18


class CodedPath(Protocol):
    """All that lies between an encoder and a decoder."""

    def restart(self, seed: int) -> None: ...
    def send(self, coded: Bits) -> Samples: ...


def bare_frame(payload: int) -> FrameFormat:
    """The least framing there is, for a receiver that is told the channel."""
    return frame_format(payload, preamble=16, pilot_length=0, pilot_spacing=payload)


def noise_variance(snr_db: float) -> float:
    return float(0.5 * 10 ** (-snr_db / 10))


def random_bits(seed: int, count: int) -> Bits:
    drawn = random_words([seed], -(-count // 64)).astype("<u8", copy=False)
    return np.unpackbits(drawn.view(np.uint8), count=count)


def observe(
    genie: PolarGenie,
    path: CodedPath,
    frame_bits: int,
    frames: int,
    seed: int,
    progress: Callable[[float], None] = lambda _: None,
) -> None:
    """Show the genie random bits, which are a codeword of the code with nothing frozen."""
    seeds = Random(seed)
    step = max(1, _STRETCH_BITS // frame_bits)
    for done in range(0, frames, step):
        count = min(step, frames - done) * frame_bits
        bits = random_bits(seeds.next(), count)
        path.restart(seeds.next())
        genie.observe(path.send(bits), bits)
        progress(done / frames)


def measured_order(genie: PolarGenie, alike: bool = True) -> Integers:
    """Channels that never came near an error are ranked by how near they came.

    The partial order holds only if all bits of a codeword have channels that are `alike`.
    """
    order = np.lexsort((genie.least_margins, -genie.soft_errors))
    return obeying(order) if alike else np.asarray(order)


def independent_fading(n: int, snr_db: float, rytov: float, bits: int, seed: int = 0) -> PolarGenie:
    """OOK with known fading that is drawn anew for each symbol."""
    with blaming("design_rytov"):
        channel = FadingChannel(1, 1, snr_db, Turbulence.from_rytov(rytov), 0)
    frame_bits = max(n, 4096)
    path = SymbolPath(None, bare_frame(frame_bits), "ook", channel, "genie", noise_variance(snr_db))
    genie = PolarGenie(n, False)
    observe(genie, path, frame_bits, bits // frame_bits, seed)
    return genie


@lru_cache(maxsize=32)
def monte_carlo(n: int, design_snr_db: float, design_rytov: float = 0.0) -> Integers:
    bits = min(DEFAULT_BITS, n << 20)
    order = measured_order(independent_fading(n, design_snr_db, design_rytov, bits))
    order.flags.writeable = False
    return order
