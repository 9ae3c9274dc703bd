"""Time the MIMO detector beside batched NumPy, and `fsofec rx` on the paper's burst."""

import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from gnuradio import fsofec
from numpy.typing import NDArray

SYMBOLS, NOISE = 20_000, 0.03
Array = NDArray[np.complex64]


def numpy_detector(received: Array, matrix: Array, cancel: bool) -> tuple[Array, Array]:
    """Filters once a frame, then one matrix product and a short one for each stage."""
    left, order, rows, sinr = list(range(matrix.shape[1])), [], [], []
    while left:
        own = matrix[:, left]
        errors = np.linalg.inv(own.conj().T @ own / NOISE + np.eye(len(left)))
        mse = errors.diagonal().real
        chosen = [int(mse.argmin())] if cancel else list(range(len(left)))
        rows += list((errors @ own.conj().T / NOISE / (1 - mse[:, None]))[chosen])
        sinr += list(1 / mse[chosen] - 1)
        order += [left[i] for i in chosen]
        left = [channel for channel in left if channel not in order]
    estimates = np.array(rows, np.complex64) @ received.T
    if cancel:
        feedback = (np.array(rows) @ matrix[:, order] * 0.5**0.5).astype(np.complex64)
        signs = np.empty_like(estimates)
        for stage, row in enumerate(estimates):
            row -= feedback[stage, :stage] @ signs[:stage]
            np.copysign(np.float32(1), row.view(np.float32), out=signs[stage].view(np.float32))
    return estimates, estimates * (8**0.5 * np.array(sinr, np.float32))[:, None]


def rate(detect: Callable[[], object]) -> float:
    """Millions of symbol vectors in a second of CPU time, at best."""
    times = []
    for _ in range(50):
        start = time.process_time()
        detect()
        times.append(time.process_time() - start)
    return SYMBOLS / min(times) / 1e6


def command(folder: str, words: str) -> None:
    line = [sys.executable, "-m", "gnuradio.fsofec", *words.split(), "--link", "mdm-10x12"]
    subprocess.run(line, cwd=folder, check=True, capture_output=True)


def main() -> None:
    matrix = fsofec.coupling_matrix(fsofec.load_link("mdm-10x12", ["channel.r0=0.8e-3"]))
    parts = np.random.default_rng(0).standard_normal((12, 2 * SYMBOLS), np.float32)
    received = parts.view(np.complex64).T
    for name in ("mmse", "sic", "soft-sic"):
        ours = rate(partial(fsofec.MimoDetector(name).detect, received, matrix, NOISE))
        line = f"{name}: {ours:.1f} M vectors/s"
        if name != "soft-sic":
            line += f", NumPy {rate(partial(numpy_detector, received, matrix, name == 'sic')):.1f}"
        print(line)
    with tempfile.TemporaryDirectory() as folder:
        command(folder, "tx --prbs 34 -o sent.npy")
        for name, flag in (("12 channels", ""), ("time-multiplexed", "--tdm")):
            command(folder, f"channel sent.npy -o burst.npy --r0 0.8e-3 --snr-db 20 {flag}")
            before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
            command(folder, "rx burst.npy --prbs")
            seconds = time.perf_counter() - start
            after = resource.getrusage(resource.RUSAGE_CHILDREN)
            cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
            print(f"rx, {name}: {seconds:.2f} s, CPU {cpu:.2f} s")


if __name__ == "__main__":
    main()
