"""What a real bench does to pulses, in NumPy and SciPy: none of the project's code.

The signal runs from 0 to 1. The SNR is that of the signal without faults, and noise comes last.
"""

from dataclasses import dataclass

import numpy as np
from lab import gamma_gamma
from scipy import signal


@dataclass(frozen=True)
class FaultyBench:
    """Frequencies are in Hz and times in seconds, but `echo`'s delay and `wander` are in slots."""

    snr_db: float = 12.0
    rate: float = 50e6
    slot_rate: float = 10e6
    pole: float | None = None
    echo: tuple[float, float] | None = None  # Gain and delay.
    resonance: tuple[float, float] | None = None  # Frequency and Q.
    tones: tuple[tuple[float, float], ...] = ()  # Frequency and amplitude.
    dimmer: tuple[float, float] | None = None  # Frequency and height.
    duty: float = 0.5
    spikes: tuple[float, float, float] | None = None  # Rate, height and decay time.
    wander: tuple[float, float] | None = None  # Peak and frequency.
    ppm: float = 0.0
    fading: bool = False
    dark: int = 0
    seed: int = 0

    def capture(self, slots):
        rng = np.random.default_rng(self.seed)
        light = np.pad(np.asarray(slots, float), (self.dark, self.dark + 40))
        if self.fading:
            light *= gamma_gamma(rng, len(light), 1e-3 * self.slot_rate)
        volts = self._filtered(self._sampled(light))
        volts += self._interference(rng, len(volts))
        deviation = np.sqrt(self.rate / self.slot_rate / 2 / 10 ** (self.snr_db / 10))
        return (volts + deviation * rng.standard_normal(len(volts), np.float32)).astype(np.float32)

    def _sampled(self, light):
        """Each sample is the mean over its interval."""
        step = self.slot_rate / self.rate * (1 + self.ppm * 1e-6)
        edges = np.arange(int(len(light) / step) + 1) * step
        if self.wander:
            edges += self.wander[0] * np.sin(2 * np.pi * self.wander[1] / self.slot_rate * edges)
        grid, energy = np.arange(len(light) + 1), np.cumsum(np.r_[0.0, light])
        sums = np.interp(edges, grid, energy)
        if self.echo:
            sums += self.echo[0] * np.interp(edges - self.echo[1], grid, energy)
        return np.diff(sums) / np.diff(edges)

    def _filtered(self, volts):
        if self.pole:
            kept = np.exp(-2 * np.pi * self.pole / self.rate)
            volts = signal.lfilter([1 - kept], [1, -kept], volts)
        if self.resonance:
            omega, q = 2 * np.pi * self.resonance[0], self.resonance[1]
            taps = signal.bilinear([omega**2], [1, omega / q, omega**2], self.rate)
            volts = signal.lfilter(*taps, volts)
        return volts

    def _interference(self, rng, count):
        seconds, total = np.arange(count) / self.rate, np.zeros(count)
        for frequency, amplitude in self.tones:
            total += amplitude * np.sin(2 * np.pi * (frequency * seconds + rng.random()))
        if self.dimmer:
            total += self.dimmer[1] * ((self.dimmer[0] * seconds + rng.random()) % 1 < self.duty)
        if self.spikes:
            rate, height, decay = self.spikes
            starts = height * (rng.random(count) < rate / self.rate)
            total += signal.lfilter([1], [1, -np.exp(-1 / decay / self.rate)], starts)
        return total


# Each fault, and the SNR in dB at which the default link must lose at most 1 codeword in 100.
GOALS = {
    "none": ({}, 4.6),
    "pole at 1.5 MHz": (dict(pole=1.5e6), 12),
    "pole at 1 MHz": (dict(pole=1e6), 14.75),
    "pole at 0.5 MHz": (dict(pole=0.5e6), 20.5),
    "echo": (dict(echo=(0.6, 2.4)), 4.5),
    "resonance": (dict(resonance=(4e6, 4)), 3),
    "lamp": (dict(tones=((45e3, 3),)), 5.5),
    "dimmer": (dict(dimmer=(2e3, 5)), 5.5),
    "tone": (dict(tones=((1.1e6, 2),)), 5.5),
    "spikes": (dict(spikes=(1e5, 10, 0.12e-6)), 6.5),
    "quick wander": (dict(wander=(0.3, 5e3)), 12),
    "wide wander": (dict(wander=(1, 1e3)), 12),
    "2% fast": (dict(ppm=20000), 5.5),
    "2% slow": (dict(ppm=-20000), 5.5),
}
