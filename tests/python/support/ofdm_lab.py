"""An OFDM bench made with NumPy and SciPy alone, apart from the module's own channel."""

from dataclasses import dataclass

import numpy as np
from gnuradio.fsofec.transport.messages import FileMessage
from scipy import fft, signal


def waveform_of(link, payload):
    chunks = link.waveform([FileMessage(link, payload).batches()], 1.0)
    return np.concatenate(list(chunks))


@dataclass(frozen=True)
class Scope:
    """Captures a generator that loops a waveform at 12 GS/s, `ppm` too fast."""

    rate: float = 25e9
    ppm: float = 50.0
    start: float = 0.0  # In loops, as is the length.
    loops: float = 1.0
    noise: float = 0.015
    echo: float = 0.0
    seed: int = 0

    def capture(self, waveform):
        # The generator holds each sample, here for eight steps of the analogue signal.
        held = np.repeat(waveform.astype(np.float64), 8)
        frequencies = fft.rfftfreq(len(held), 1 / 96e9)
        response = 1 + self.echo * np.exp(-2j * np.pi * frequencies * 0.4e-9)
        for order, corner, kind in ((4, 3.5e9, "low"), (1, 20e6, "high")):
            analogue = signal.butter(order, 2 * np.pi * corner, kind, analog=True)
            response *= signal.freqs(*analogue, 2 * np.pi * frequencies)[1]
        light = fft.irfft(fft.rfft(held) * response, len(held))
        step = 96e9 * (1 + self.ppm * 1e-6) / self.rate
        times = self.start * len(held) + step * np.arange(int(self.loops * len(held) / step))
        volts = -np.interp(times % len(held), np.arange(len(held) + 1), np.append(light, light[0]))
        volts += self.noise * np.random.default_rng(self.seed).standard_normal(len(volts))
        return np.clip(np.rint(volts * 230), -128, 127).astype(np.int8)
