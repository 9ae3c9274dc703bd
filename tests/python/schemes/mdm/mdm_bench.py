"""A coherent link in NumPy alone, written from docs/mdm.md. It shares no code with the product."""

from dataclasses import dataclass, field

import numpy as np
from gnuradio.fsofec.receive.replay import Replay
from scipy import fft, special, stats

LENGTH, TRAINING, DELAY, SYMBOL_RATE = 20000, 1680, 280, 34.4615e9
POSITIONS = np.arange(LENGTH)
IS_DATA = (POSITIONS >= TRAINING) & (POSITIONS % 10 != 0)


def splitmix(state):
    while True:
        z = state = (state + 0x9E3779B97F4A7C15) % 2**64
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        yield z ^ z >> 31


def qpsk(first, second):
    return (2.0 * first - 1 + 1j * (2.0 * second - 1)) / np.sqrt(2)


def _known():
    draws, known = splitmix(0x4D444D), np.zeros((2, LENGTH), complex)
    for row in known:
        for places in (POSITIONS[:TRAINING], POSITIONS[TRAINING::10]):
            order = np.arange(len(places))
            for left in range(len(order), 1, -1):
                other = next(draws) % left
                order[left - 1], order[other] = order[other], order[left - 1]
            row[places] = qpsk(order >> 1 & 1, order & 1)
    return known


KNOWN = _known()


def symbols_of(bits, channels):
    """From a row of bits for each frame."""
    pairs = bits.reshape(len(bits), -1, channels, 2)
    frames = np.empty((len(bits), LENGTH, channels), complex)
    for c in range(channels):
        frames[:, :, c] = KNOWN[c % 2]
        frames[:, IS_DATA, c] = qpsk(pairs[:, :, c, 0], pairs[:, :, c, 1])
        frames[:, :, c] = np.roll(frames[:, :, c], c // 2 * DELAY, axis=1)
    return frames.reshape(-1, channels)


def shaped(symbols, samples, delays=0.0):
    """One period of the looped signal in so many samples, by its exact spectrum."""
    cycles = fft.fftfreq(samples, 1 / samples).round().astype(int)
    frequency = cycles[:, None] / len(symbols)
    response = np.cos(np.pi / 2 * np.clip((np.abs(frequency) - 0.45) / 0.1, 0, 1))
    response = response * np.exp(-2j * np.pi * frequency * delays)
    spectrum = fft.fft(symbols.astype(np.complex64), axis=0)[cycles % len(symbols)]
    return fft.ifft(spectrum * response.astype(np.complex64), axis=0) * samples / len(symbols)


def normals(rng, *shape):
    return rng.standard_normal((*shape, 2), np.float32).view(np.complex64)[..., 0] * 0.5**0.5


def unitary(receive, transmit, seed=0):
    return stats.unitary_group.rvs(receive, random_state=seed)[:, :transmit]


def closed_form(snr_db):
    return special.ndtr(-(10 ** (snr_db / 20)))


def random_frames(frames, channels, seed=0):
    return np.random.default_rng(seed).integers(0, 2, (frames, 2 * channels * 16488), np.uint8)


@dataclass
class Bench:
    matrix: np.ndarray = field(default_factory=lambda: unitary(12, 10))
    snr_db: float = 25.0
    rate: float = 50e9
    ppm: float = 0.0
    offset: float = 0.0
    linewidth: float = 100e3
    delays: object = 0.0  # In symbols, for each receive channel.
    echo: float = 0.0

    def capture(self, bits):
        rng = np.random.default_rng(1)
        mixed = symbols_of(bits, self.matrix.shape[1]) @ self.matrix.T
        turns = np.exp(2j * np.pi * rng.random((2, len(self.matrix))))
        mixed += self.echo * (turns[0] * np.roll(mixed, 1, 0) + turns[1] * np.roll(mixed, -1, 0))
        oversampling = self.rate / SYMBOL_RATE / (1 + self.ppm * 1e-6)
        samples = shaped(mixed, round(len(mixed) * oversampling), np.asarray(self.delays))
        steps = rng.normal(0, np.sqrt(2 * np.pi * self.linewidth / self.rate), samples.shape)
        phase = np.cumsum(steps + 2 * np.pi * self.offset / self.rate, axis=0)
        noise = normals(rng, *samples.shape) * np.sqrt(oversampling / 10 ** (self.snr_db / 10))
        return (samples * np.exp(1j * phase) + noise).astype(np.complex64)


def receive(link, samples, rate=50e9, chunk=1 << 20):
    """A row of bits for each frame that was found whole, and the receiver."""
    replay = Replay(link, (samples[i : i + chunk] for i in range(0, len(samples), chunk)), rate)
    rows = [frames.words[frames.found & frames.whole] for frames in replay]
    bits = np.concatenate([np.empty((0, link.frame_words, link.k), np.uint8), *rows])
    return bits.reshape(-1, link.frame_words * link.k), replay.chain
