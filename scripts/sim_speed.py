"""The simulator's speed: beside its decoder alone in CPU time, and on two threads in wall time."""

import time
from collections.abc import Callable
from statistics import median

import numpy as np
from gnuradio.fsofec import load_link
from gnuradio.fsofec.channel.air import Air
from gnuradio.fsofec.sim.sweep import Sweep

SNR_DB = 4.907  # Eb/N0 2 dB
WORDS = 50_000
ROUNDS = 5


def seconds(clock: Callable[[], float], work: Callable[[], object]) -> float:
    start = clock()
    work()
    return clock() - start


def simulation(csi: str, workers: int) -> Callable[[], object]:
    link = load_link(overrides=[f"receiver.csi={csi}", f"code.design_snr_db={SNR_DB}"])
    return lambda: Sweep(link, Air(), codewords=WORDS, errors=0, workers=workers).point(SNR_DB)


def decoding() -> Callable[[], object]:
    codec = load_link(overrides=[f"code.design_snr_db={SNR_DB}"]).codec
    rng, mean = np.random.default_rng(0), 10 ** (SNR_DB / 10)
    batches = []
    for _ in range(WORDS // 200):
        sent = codec.encoder().encode(rng.integers(0, 2, (200, codec.k), np.uint8))
        batches.append(rng.normal(mean * (2.0 * sent - 1), np.sqrt(2 * mean)).astype(np.float32))
    decoder = codec.decoder()
    return lambda: [decoder.decode(batch)[1] for batch in batches]


def compare(
    name: str, clock: Callable[[], float], base: Callable[[], object], other: Callable[[], object]
) -> None:
    ratios = [seconds(clock, base) / seconds(clock, other) for _ in range(ROUNDS)]
    print(f"{name}: {median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})")


if __name__ == "__main__":
    alone = decoding()
    for csi in ("genie", "tracking"):
        compare(f"CSI {csi}, over the decoder", time.process_time, alone, simulation(csi, 1))
    one, two = (simulation("tracking", workers) for workers in (1, 2))
    compare("two workers, over one", time.perf_counter, one, two)
