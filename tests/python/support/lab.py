"""A laser, the air, a photodiode and a scope, in NumPy and SciPy: none of the project's code."""

from dataclasses import dataclass

import numpy as np
from scipy import signal, special, stats

SLOT_RATE = 10e6


def gamma_gamma(rng, count, coherence, alpha=11.3, beta=9.8):
    """Smooth fading of SI 0.2 by default; `coherence` is in values."""
    step = max(1, int(coherence / 20))
    width = coherence / step / 2
    kernel = signal.windows.gaussian(int(10 * width), width)
    gain = 1.0
    for shape in (alpha, beta):
        white = rng.standard_normal(count // step + len(kernel) + 1)
        normal = signal.fftconvolve(white, kernel / np.linalg.norm(kernel), "valid")
        gain = gain * stats.gamma.ppf(special.ndtr(normal), shape) / shape
    return np.interp(np.arange(count) / step, np.arange(len(gain)), gain)


@dataclass
class Bench:
    """Times are in slots."""

    rate: float = 50e6
    ppm: float = 0.0
    snr_db: float = 22.0
    loops: float = 1.0
    start: float = 0.0
    fading: bool = False
    gain: float = 1.0
    offset: float = 0.0
    low_pass: float | None = None
    ac_coupling: float | None = None
    clip: tuple[float, float] | None = None  # The range of an 8-bit converter, before the gain.
    dark: int = 0
    blocked: tuple[int, int] | None = None
    dropped: tuple[int, int] | None = None
    slot_rate: float = SLOT_RATE
    seed: int = 0

    def capture(self, slots):
        rng = np.random.default_rng(self.seed)
        light = np.resize(np.roll(slots, -int(self.start)), int(len(slots) * self.loops)).astype(
            float
        )
        if self.fading:
            light *= gamma_gamma(rng, len(light), 1e-3 * self.slot_rate)
        if self.blocked:
            light[slice(*self.blocked)] = 0
        light = np.pad(light, self.dark)
        per_slot = self.rate / self.slot_rate / (1 + self.ppm * 1e-6)
        volts = self._sample(light, per_slot, rng)
        volts += rng.standard_normal(len(volts)) * np.sqrt(per_slot / 2 / 10 ** (self.snr_db / 10))
        if self.ac_coupling:
            volts = signal.lfilter(*signal.butter(1, self.ac_coupling, "high", fs=self.rate), volts)
        if self.clip:
            low, high = self.clip
            volts = np.clip(np.round((volts - low) / (high - low) * 255), 0, 255)
        if self.dropped:
            volts = np.delete(volts, slice(*(int(slot * per_slot) for slot in self.dropped)))
        return (self.gain * volts + self.offset).astype(np.float32)

    def _sample(self, light, per_slot, rng):
        """Point samples, as a scope takes them, at a random phase."""
        times = (np.arange(int(len(light) * per_slot)) + rng.random()) / per_slot
        if not self.low_pass:
            return light[np.minimum(times.astype(int), len(light) - 1)]
        fine = signal.sosfilt(
            signal.butter(4, self.low_pass, fs=10 * self.slot_rate, output="sos"),
            np.repeat(light, 10),
        )
        return np.interp(times * 10, np.arange(len(fine)), fine)
