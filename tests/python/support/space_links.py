"""Second transmitters for the two standards, and photons, in NumPy: none of the project's code."""

from dataclasses import dataclass

import numpy as np
from lab import gamma_gamma

BLOCK_BITS = {"1/3": 5006, "1/2": 7526, "2/3": 10046}
_KEPT = {"1/3": "111111", "1/2": "110110", "2/3": "110010"}
_MARKERS = {
    4: [0, 3, 1, 2, 1, 3, 2, 0, 0, 3, 2, 1, 0, 2, 1, 3, 1, 0, 3, 2, 3, 2, 1, 0],
    8: [0, 3, 1, 2, 5, 4, 7, 6, 6, 7, 4, 5, 2, 1, 3, 0],
    16: [0, 2, 7, 14, 1, 2, 15, 5, 8, 4, 10, 2, 14, 3, 14, 11],
}


def bits_of(data, count=None):
    data = bytes.fromhex(data) if isinstance(data, str) else data
    return np.unpackbits(np.frombuffer(data, np.uint8), count=count)


def with_crc(bits, polynomial, width, state=0):
    for bit in bits.tolist():
        state = (state << 1 ^ polynomial * (state >> width - 1 ^ bit)) % 2**width
    return np.append(bits, bits_of(state.to_bytes(width // 8, "big")))


def recurrence(first, lags, length):
    bits = list(first)
    while len(bits) < length:
        bits.append(sum(bits[-lag] for lag in lags) % 2)
    return np.array(bits, np.uint8)


@dataclass(frozen=True)
class Hpe:
    order: int = 16
    rate: str = "1/2"
    rows: int = 1
    step: int = 0
    repeat: int = 1
    length: int = 300
    slot: float = 1e-9

    @property
    def keys(self):
        return [
            f"waveform.ppm_order={self.order}",
            f"waveform.slot={self.slot}",
            f"waveform.repeat={self.repeat}",
            f"code.rate={self.rate}",
            f"interleaver.rows={self.rows}",
            f"interleaver.step={self.step}",
            f"frame.length={self.length}",
        ]

    @property
    def options(self):
        return ["--link", "ccsds-hpe", *(word for key in self.keys for word in ("--set", key))]

    @property
    def period(self):
        return self.order * 5 // 4

    def payload(self, codewords):
        frames = codewords * BLOCK_BITS[self.rate] // (8 * self.length + 32)
        return np.random.default_rng(codewords).bytes(frames * self.length)

    def symbols(self, payload, filling=None):
        """The interleaver fills up with zeros, or with symbols from the generator `filling`."""
        k, width = BLOCK_BITS[self.rate], self.order.bit_length() - 1
        frames = (payload[at : at + self.length] for at in range(0, len(payload), self.length))
        bits = bits_of(b"".join(b"\x1a\xcf\xfc\x1d" + frame for frame in frames))
        blocks = np.pad(bits, (0, -len(bits) % k)).reshape(-1, k)
        blocks = blocks ^ np.resize(recurrence([1] * 8, (1, 3, 5, 8), 255), k)
        f = np.array([with_crc(block, 0x20044009, 32, 2**32 - 1) for block in blocks])
        f = np.pad(f, ((0, 0), (2, 2)))
        five = f[:, 2:] ^ f[:, :-2]
        coded = np.stack([five, five ^ f[:, 1:-1], five ^ f[:, 1:-1]], axis=2).reshape(len(f), -1)
        outer = coded[:, np.resize([mark == "1" for mark in _KEPT[self.rate]], coded.shape[1])]
        j = np.arange(15120)
        inner = np.cumsum(outer[:, (11 * j + 210 * j * j) % 15120], axis=1) % 2
        words = inner.reshape(-1, width).astype(int) @ (1 << np.arange(width))[::-1]
        i = np.arange(len(words) + self.step * self.rows * (self.rows - 1))
        source = i - i % self.rows * self.rows * self.step
        fill = 0 if filling is None else filling.integers(0, self.order, len(i))
        sent = np.where((source >= 0) & (source < len(words)), words[source % len(words)], fill)
        rows = sent.reshape(-1, 15120 // width)
        marked = np.hstack([np.tile(_MARKERS[min(self.order, 16)], (len(rows), 1)), rows])
        return np.repeat(marked.ravel(), self.repeat)

    def slots(self, symbols):
        slots = np.zeros((len(symbols), self.period), np.float32)
        slots[np.arange(len(symbols)), symbols] = 1
        return slots.ravel()


@dataclass(frozen=True)
class Photons:
    """Times are in slots."""

    signal: float = 5.0
    background: float = 0.2
    ppm: float = 100.0
    width: float = 1.0
    jitter: float = 0.0
    dead_time: float = 0.0
    dark: float = 1234.5
    coherence: float = 0.0
    seed: int = 0

    def times(self, sender, symbols):
        rng = np.random.default_rng(self.seed)
        gains = 1
        if self.coherence:
            gains = gamma_gamma(rng, len(symbols), self.coherence / sender.period)
        middles = np.arange(len(symbols)) * sender.period + symbols + 0.5 + self.dark
        lit = np.repeat(middles, rng.poisson(self.signal * gains, len(symbols)))
        lit += self.width * (rng.random(len(lit)) - 0.5)
        span = len(symbols) * sender.period + 2 * self.dark
        times = np.sort(np.append(lit, span * rng.random(rng.poisson(self.background * span))))
        if self.dead_time:
            seen = [times[0]]
            for time in times.tolist():
                if time >= seen[-1] + self.dead_time:
                    seen.append(time)
            times = np.array(seen)
        times = np.sort(times + self.jitter * rng.standard_normal(len(times)))
        return times[times >= 0] / (1 + self.ppm * 1e-6)

    def tags(self, sender, symbols):
        """In picoseconds, from a clock that has long been running."""
        return np.rint(self.times(sender, symbols) * sender.slot * 1e12).astype(np.int64) + 2**60

    def counts(self, sender, symbols, samples_per_slot):
        samples = (self.times(sender, symbols) * samples_per_slot).astype(int)
        return np.bincount(samples).astype(np.float32)


SDA_PREAMBLE = bits_of("53225B1D0D73DF03")
SDA_SCRAMBLERS = {"A": "3B60", "A+15": "4DA1", "B": "0DB8", "B+15": "16C8"}


def sda_coded_header(fields, order="117-first"):
    bits = np.pad(with_crc(fields, 0x1021, 16), (0, 16))
    generators = [0o175, 0o171, 0o151, 0o133, 0o127, 0o117][:: 1 if order == "175-first" else -1]
    outputs = [np.convolve(bits, list(map(int, f"{own:b}")))[:160] % 2 for own in generators]
    return np.column_stack(outputs).ravel().astype(np.uint8)


def sda_fields(number, rate, packing="bytes"):
    """Of a DATA frame with no message for the fast control channel."""
    bits = np.zeros(128, np.uint8)
    values = (0, 16, number), (51, 4, rate), (55, 2, 1), (106, 6, 63), (112, 16, 65535)
    for offset, width, value in values:
        low_first = [value >> bit & 1 for bit in range(width)]
        bits[offset : offset + width] = low_first[::-1] if packing == "fields" else low_first
    return bits.reshape(-1, 8)[:, ::-1].ravel() if packing == "bytes" else bits


def sda_frame(fields, body, scrambler="A", order="117-first"):
    bits = np.append(sda_coded_header(fields, order), body)
    first = bits_of(SDA_SCRAMBLERS.get(scrambler, scrambler), 15).tolist()
    return np.append(SDA_PREAMBLE, bits ^ recurrence(first, (14, 15), len(bits)))
