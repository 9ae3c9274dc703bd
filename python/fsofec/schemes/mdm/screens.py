"""Von Karman phase screens, by a Fourier series with subharmonics."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import Reals
from ...bindings import random_words
from ...errors import InputError

PIXELS = 960
PITCH = 9.2e-6
WIDTH = PIXELS * PITCH

# With an inner scale of 0.1 mm, higher harmonics add under 0.1% to the variance between two pixels.
_HARMONICS = 240
# Each level of subharmonics puts 9 by 9 cells in place of the middle 3 by 3 of the level above.
# Replacing only the middle cell leaves the structure function 11% short across the aperture.
_LOW_HARMONICS = np.arange(-4.0, 5.0)


def complex_normals(seed: int, count: int) -> NDArray[np.complex64]:
    """Of variance 1, and the same with every version of NumPy."""
    words = random_words([seed], count)[0]
    radius = np.sqrt(-np.log(((words >> np.uint64(32)) + 0.5) / 2**32)).astype(np.float32)
    angle = words.astype(np.uint32).astype(np.float32) * np.float32(2 * np.pi / 2**32)
    return np.asarray(radius * np.cos(angle) + 1j * (radius * np.sin(angle)), np.complex64)


@dataclass(frozen=True)
class PhaseScreens:
    """Random phase screens of turbulence, with the modified von Karman spectrum.

    A screen has 960 by 960 pixels of 9.2 um.

    Args:
        r0: Fried's parameter, in metres. A smaller one is stronger turbulence.
        outer_scale (default 10.0): The size of the largest eddies in metres, at most 10 km.
        inner_scale (default 0.0001): The size of the smallest eddies, in metres.
    """

    r0: float
    outer_scale: float = 10.0
    inner_scale: float = 1e-4

    def __post_init__(self) -> None:
        if not (0 < self.r0 < math.inf and 0 <= self.inner_scale < self.outer_scale <= 1e4):
            raise InputError("screens need r0 > 0, and 0 <= inner scale < outer scale <= 10 km")

    def spectrum(self, frequency: Reals) -> Reals:
        """Returns the phase's power density at each spatial `frequency`, in cycles per metre."""
        cut_off = np.exp(-((2 * np.pi * self.inner_scale / 5.92 * frequency) ** 2))
        shape = (frequency**2 + self.outer_scale**-2) ** (-11 / 6)
        return np.asarray(0.023 * self.r0 ** (-5 / 3) * shape * cut_off)

    def structure_function(self, distances: Reals) -> Reals:
        """Returns theory's mean square phase difference, in rad^2, at `distances` in metres."""
        from scipy.special import j0

        logs, step = np.linspace(np.log(1e-3 / self.outer_scale), np.log(1e7), 6000, retstep=True)
        frequencies = np.exp(logs)
        rings = 4 * np.pi * frequencies**2 * self.spectrum(frequencies) * step
        return np.asarray((1 - j0(2 * np.pi * np.multiply.outer(distances, frequencies))) @ rings)

    def screen(self, seed: int, stride: int = 1) -> Reals:
        """Returns one screen's phase in radians, as a square array of side 960 / stride.

        Args:
            seed: It picks the screen.
            stride (default 1): The step from one returned pixel to the next. It must divide 960.
        """
        if stride < 1 or PIXELS % stride:
            raise InputError(f"the stride must divide {PIXELS}")
        series, lows = self._amplitudes
        draws = complex_normals(seed, series.size + lows.size)
        size = PIXELS // stride
        # Coarser pixels see the higher harmonics as aliases.
        terms: NDArray[Any] = series * draws[: series.size].reshape(series.shape)
        for _ in range(2):
            folded = np.zeros((size, terms.shape[1]), np.complex64)
            for first in range(0, len(terms), size):
                rows = terms[first : first + size]
                folded[(first - _HARMONICS + np.arange(len(rows))) % size] += rows
            terms = folded.T
        phase = np.fft.ifft2(terms, norm="forward").real
        places = np.arange(size) * stride / PIXELS
        for level, own in enumerate(lows * draws[series.size :].reshape(lows.shape), 1):
            waves = np.exp(2j * np.pi * np.outer(places, _LOW_HARMONICS) / 3**level)
            phase += (waves @ own @ waves.T).real
        return np.asarray(phase - phase.mean())

    @cached_property
    def _amplitudes(self) -> tuple[NDArray[np.float32], Reals]:
        """Of the series, and of each level of subharmonics."""
        harmonics = np.arange(-_HARMONICS, _HARMONICS + 1.0)
        variances = self.spectrum(np.hypot.outer(harmonics, harmonics) / WIDTH) / WIDTH**2
        middle = np.isin(harmonics, _LOW_HARMONICS)
        variances[np.ix_(middle, middle)] = self._cells(1 / WIDTH)
        levels = max(1, math.ceil(math.log(9 * self.outer_scale / WIDTH, 3)))
        lows = [self._cells(1 / (3**level * WIDTH)) for level in range(1, levels + 1)]
        # The real part has half of the variance.
        return np.sqrt(2 * variances).astype(np.float32), np.sqrt(2 * np.array(lows))

    def _cells(self, spacing: float) -> Reals:
        """Variances that give each cell's tilt in full, where the spectrum is steep."""
        indices = _LOW_HARMONICS
        inside = (np.arange(16) + 0.5) / 16 - 0.5
        fine = np.add.outer(indices, inside).ravel()
        radii, centres = np.hypot.outer(fine, fine), np.hypot.outer(indices, indices)
        tilts = (self.spectrum(radii * spacing) * radii**2).reshape(len(indices), 16, -1, 16)
        centres[centres < 2] = math.inf
        return np.asarray(tilts.mean(axis=(1, 3)) * (spacing / centres) ** 2)
