"""How a scheme measures the light that arrives, in its own unit."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ..arrays import Reals, Samples

# The entries of the "csi" tags, each with a row for each frame.
Csi = Mapping[str, Samples]
# Means, over frames, of what a gauge takes from those tags.
MeanLevels = Mapping[str, float]


class Figure(NamedTuple):
    """A key of the JSON results, and how a person reads it."""

    key: str
    name: str
    form: str


SNR = Figure("snr_db", "SNR", "{:.1f} dB")
SCINTILLATION = Figure("scintillation_index", "scintillation index", "{:.3f}")
CLOCK_OFFSET = Figure("clock_offset_ppm", "clock", "{:+.1f} ppm")


def snr_in_db(signal: float, noise: float) -> float:
    """NaN if either power is missing."""
    return 10 * math.log10(signal / noise) if signal > 0 and noise > 0 else math.nan


class Gauge(ABC):
    """Levels are averaged over frames, and figures are worked out from those means."""

    figures: ClassVar[Sequence[Figure]] = (SNR,)

    @abstractmethod
    def intensity(self, csi: Csi) -> Samples:
        """What grows in proportion to the light, at even steps through each frame."""

    @abstractmethod
    def own_levels(self, csi: Csi) -> dict[str, Samples]:
        """Whatever else `quality` needs, with one value for each frame."""

    @abstractmethod
    def quality(self, levels: MeanLevels) -> dict[str, float]:
        """The value of each of `figures`. The mean intensity is the level "intensity"."""

    def better_levels(self, measurements: Any) -> tuple[float, MeanLevels] | None:  # noqa: ANN401
        """A count of frames and their levels, if the chain has seen more than its tags tell."""
        return None

    def levels(self, csi: Csi) -> dict[str, Reals]:
        intensity = self.intensity(csi).astype(np.float64)
        own = {name: values.astype(np.float64) for name, values in self.own_levels(csi).items()}
        return {
            "intensity": intensity.mean(axis=1),
            "square_intensity": (intensity**2).mean(axis=1),
            **own,
        }

    def measure(self, levels: MeanLevels) -> dict[str, float]:
        """The quality and the scintillation index; NaN where no light showed them."""
        unknown = {figure.key: math.nan for figure in (SNR, *self.figures, SCINTILLATION)}
        if not levels.get("intensity", 0) > 0:
            return unknown
        index = max(0.0, levels["square_intensity"] / levels["intensity"] ** 2 - 1)
        return unknown | self.quality(levels) | {SCINTILLATION.key: index}
