"""The response to one symbol, as the capture shows it."""

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import Reals
from ...bindings import trained
from ...link.gauge import snr_in_db
from .blocks import WARM_UP, Block
from .template import Template, neighbours

_LEAD, _TAIL = 16, WARM_UP - 1
_SURE_ERRORS = 4.5
_LEAST_SHARE = 1e-3
_MARGIN = 2
_SPECTRUM = 1024


@dataclass(frozen=True)
class Pulse:
    """`per_symbol` values a symbol. They start `lead` symbols before the one that was sent.

    Its peak is positive, and it is for a step from the lowest level to the highest. `noise` is the
    variance of a symbol's mean that it leaves unexplained.
    """

    values: Reals
    per_symbol: int
    lead: int
    noise: float

    @property
    def settled(self) -> float:
        """The height to which a long run of symbols rises."""
        return float(self.values.sum()) / self.per_symbol

    @property
    def snr_db(self) -> float:
        """What `channel --snr-db` needs to give two levels the same noise."""
        return snr_in_db(self.settled**2 / 2, self.noise)

    def spectrum(self) -> tuple[Reals, Reals]:
        """Up to half the symbol rate: cycles a symbol, and the power gain without the rectangle."""
        size = _SPECTRUM * self.per_symbol
        pulse, rectangle = (
            np.abs(np.fft.rfft(own, size)[: _SPECTRUM // 2 + 1]) ** 2
            for own in (self.values, np.ones(self.per_symbol))
        )
        return np.arange(len(pulse)) / _SPECTRUM, pulse / rectangle

    @property
    def bandwidth(self) -> float:
        """In cycles a symbol, where the gain first falls to half of the most that it has had."""
        cycles, power = self.spectrum()
        below = np.flatnonzero(power < np.maximum.accumulate(power) / 2)
        return float(cycles[below[0]]) if len(below) else math.nan


def measure_pulse(template: Template, blocks: list[Block]) -> Pulse:
    symbols = sum(len(block.sliced) for block in blocks)
    share = min(1, min(symbols / 16, template.pattern.repeats_after / 2) / (_LEAD + _TAIL))
    lead = min(round(_LEAD * share), min(len(block.sliced) for block in blocks[:1]) // 4)
    tail, per_symbol = round(_TAIL * share), blocks[0].values.shape[1]
    span = lead + tail + 1
    sums = np.zeros((span + 1 + per_symbol,) * 2)
    for block in blocks:
        if len(block.sliced) > lead:
            sent = (template.levels[block.sent] * block.gains)[WARM_UP - tail :]
            values = block.values[trained.REACH + WARM_UP : -trained.REACH - lead]
            rows = np.column_stack([neighbours(sent, span), values])
            sums += rows.T @ rows
    count, terms, aims = (
        sums[span, span],
        sums[: span + 1, : span + 1],
        sums[: span + 1, span + 1 :],
    )
    taps = np.linalg.solve(terms + 1e-9 * count * np.eye(span + 1), aims)
    noise = (sums[span + 1 :, span + 1 :] - aims.T @ taps) / max(count - span - 1, 1)
    taps = taps[:-1]
    sizes = np.abs(taps).max(axis=1)
    error = math.sqrt(max(noise.diagonal().max(), 0) / terms[0, 0])
    floor = min(max(_SURE_ERRORS * error, _LEAST_SHARE * sizes.max()), sizes.max())
    sure = np.flatnonzero(sizes >= floor)
    first = max(0, min(int(sure[0]), lead) - _MARGIN)
    # A slow tail goes on below the noise for about as long as it took to get there.
    values = taps[first : sure[-1] + max(_MARGIN, (sure[-1] - lead) // 2) + 1].ravel()
    values = values * np.sign(values[np.abs(values).argmax()]) * np.ptp(template.levels)
    gain = float(np.mean([block.gains.mean() for block in blocks]))
    return Pulse(values * gain, per_symbol, lead - first, max(float(noise.mean()), 1e-12))
