"""What every writer is given."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ..traces import Samples


@dataclass
class Waveform:
    """`blocks` yields (samples, channels) arrays in volts, once.

    `low` and `high` bound the volts; they are set only for formats that need them beforehand.
    """

    blocks: Iterator[Samples]
    samples: int
    names: tuple[str, ...]
    is_complex: bool
    sample_rate: float | None
    marker_samples: int
    link_record: object = None
    low: float = 0.0
    high: float = 0.0
    notes: list[str] = field(default_factory=list)

    @property
    def dtype(self) -> str:
        return "<c8" if self.is_complex else "<f4"

    def positioned(self) -> Iterator[tuple[int, Samples]]:
        """Each block with the index of its first sample."""
        first = 0
        for block in self.blocks:
            yield first, block
            first += len(block)

    def marker(self, first: int, count: int) -> Samples:
        """1 where the trigger marker is high, for `count` samples from `first`."""
        return (np.arange(first, first + count) < self.marker_samples).astype(np.uint8)

    def markers(self) -> Iterator[Samples]:
        """The whole trigger marker, block by block."""
        for first in range(0, self.samples, 1 << 18):
            yield self.marker(first, min(1 << 18, self.samples - first))
