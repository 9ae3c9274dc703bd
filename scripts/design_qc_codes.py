"""Search for a base matrix like those in python/fsofec/codes/quasi_cyclic/.

Usage: design_qc_codes.py RATE OUTPUT SEED. A hill climb lowers the protograph's decoding
thresholds, and a greedy lifting then avoids short cycles, above all those through columns of low
weight. Simulate the result: at low rates many seeds leave an error floor. The stored matrices are
part of the air format, so this is for new rates only.
"""

import sys
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice

import numpy as np
from numpy.typing import NDArray
from scipy import special

Reals = NDArray[np.float64]
Base = NDArray[np.bool_]

SENT_COLUMNS, LIFT, CORE = 24, 768, 4
# The core's parity columns: one of weight three, and a staircase. -1 is an empty block.
CORE_PARITY = np.array([[1, 0, -1, -1], [0, 0, 0, -1], [-1, -1, 0, 0], [1, -1, -1, 0]])
ITERATIONS, GENERATIONS, MUTANTS = 80, 300, 24
ERASURE_ALLOWANCE_DB = 0.1


class Reciprocal:
    """Maps the SNR of a binary Gaussian channel to that of capacity 1 - C."""

    def __init__(self) -> None:
        self._logs = np.linspace(-16, 3.5, 4000)
        means = 2 * np.exp(self._logs)[:, None]
        normal = np.linspace(-12, 12, 801)
        weights = np.exp(-(normal**2) / 2) / np.exp(-(normal**2) / 2).sum()
        loss = np.logaddexp(0, -means - np.sqrt(2 * means) * normal) @ weights / np.log(2)
        self._loss = loss
        odds = np.log(1 - loss) - np.log(loss)
        self._table = np.exp(np.interp(-odds, odds, self._logs)).astype(np.float32)

    def erasures(self, snr_db: Reals) -> Reals:
        """The share that an erasure channel of the same capacity loses."""
        return np.asarray(np.interp(snr_db * np.log(10) / 10, self._logs, self._loss))

    def __call__(self, snr: Reals) -> Reals:
        place = (np.log(np.maximum(snr, 1e-30)) - self._logs[0]) / (self._logs[1] - self._logs[0])
        return np.asarray(self._table.take(place.astype(np.int32), mode="clip"))


def margin_db(wrong: Reals) -> Reals:
    """The fewer bits are left wrong, the more their luck varies: a late stall is an error floor."""
    return np.asarray(np.minimum(0.05 / np.sqrt(wrong.mean(axis=1, keepdims=True) + 1e-9), 2.5))


def in_noise(
    bases: Base, snr_db: float, information: int, reciprocal: Reciprocal
) -> Iterator[Reals]:
    """Density evolution: the error rate of each base's information columns, by iteration."""
    sent = np.arange(bases.shape[2]) > 0
    to_bits, wrong = np.zeros(bases.shape, np.float32), np.full((len(bases), 1), 0.2)
    while True:
        channel = (sent * 10 ** ((snr_db - margin_db(wrong)) / 10)).astype(np.float32)
        beliefs = channel + to_bits.sum(axis=1)
        yield (wrong := special.ndtr(-np.sqrt(beliefs[:, :information])))
        to_checks = reciprocal(beliefs[:, None] - to_bits) * bases
        to_bits = reciprocal(to_checks.sum(axis=2, keepdims=True) - to_checks) * bases


def in_erasures(
    bases: Base, snr_db: float, information: int, reciprocal: Reciprocal
) -> Iterator[Reals]:
    """The same in logarithms of the chance of an erasure."""

    def complement(logs: Reals) -> Reals:
        return np.asarray(np.log(-np.expm1(np.clip(logs, -60, -1e-25))) * bases)

    sent = np.arange(bases.shape[2]) > 0
    to_bits, wrong = np.zeros(bases.shape, np.float32), np.full((len(bases), 1), 0.2)
    while True:
        erased = reciprocal.erasures(snr_db + ERASURE_ALLOWANCE_DB - margin_db(wrong))
        beliefs = (sent * np.log(erased)).astype(np.float32) + to_bits.sum(axis=1)
        yield (wrong := np.exp(beliefs[:, :information]) / 2)
        known = complement(beliefs[:, None] - to_bits)
        to_bits = complement(known.sum(axis=2, keepdims=True) - known)


def progress(bases: Base, snr_db: float, information: int, reciprocal: Reciprocal) -> Reals:
    """Above 1 a base has converged, and the sooner the higher.

    Deep fades erase, so it has to on an erasure channel as well as in steady noise.
    """
    scores = []
    for channel in (in_noise, in_erasures):
        wrong = np.array(list(islice(channel(bases, snr_db, information, reciprocal), ITERATIONS)))
        scores.append((wrong.max(axis=2) < 3e-7).sum(axis=0) + 1 - wrong[-1].mean(axis=1))
    return np.asarray(
        np.min(scores, axis=0)
        + 0.01 * np.max(scores, axis=0).clip(max=1)
        - 1e-4 * bases.sum(axis=(1, 2))
    )


def mutant(base: Base, information: int, rng: np.random.Generator) -> Base:
    while True:
        changed = base.copy()
        for _ in range(rng.integers(1, 3)):
            row = rng.integers(len(base))
            columns = rng.integers(information + CORE * (row >= CORE), size=rng.integers(1, 3))
            changed[row, columns] ^= True
        if keeps_floor_low(changed, information):
            return changed


def keeps_floor_low(base: Base, information: int) -> bool:
    """Columns that only the core checks form a weak code, which fails at a low rate's SNR."""
    further_checks = 3 if len(base) > 16 else 1 if len(base) > 8 else 0
    return bool(
        base[:CORE, :information].sum(axis=0).min() >= 3
        and base[CORE:, : information + CORE].sum(axis=0).min() >= further_checks
        and base.sum(axis=1).min() >= 3
    )


def protograph(information: int, rng: np.random.Generator) -> tuple[Base, float]:
    rows = SENT_COLUMNS + 1 - information
    base = np.zeros((rows, SENT_COLUMNS + 1), bool)
    base[:CORE, :information] = np.arange(CORE)[:, None] != np.arange(information) % CORE
    base[:CORE, information : information + CORE] = CORE_PARITY >= 0
    base[CORE:, information + CORE :] = np.eye(rows - CORE, dtype=bool)
    base[CORE:, 0] = True
    while not keeps_floor_low(base, information):
        extension = base[CORE:, : information + CORE]
        extension[rng.integers(len(extension)), extension.sum(axis=0).argmin()] = True
    reciprocal, snr_db = Reciprocal(), 8.0
    for _ in range(GENERATIONS):
        while (score := progress(base[None], snr_db, information, reciprocal)[0]) > 6:
            snr_db -= 0.01 if score < 50 else 0.2
        bases = np.array([base, *(mutant(base, information, rng) for _ in range(MUTANTS))])
        base = bases[progress(bases, snr_db - 0.04, information, reciprocal).argmax()]
    return base, snr_db


def cycle_costs(shifts: NDArray[np.int64], row: int, column: int, weights: Reals) -> Reals:
    """For each shift that the empty block (row, column) could take, the cycles it would close."""
    rows, columns = np.nonzero(shifts >= 0)
    turns = shifts[rows, columns][:, None]
    steps = np.arange(LIFT)
    # Walks from the column, by their last edge and the sum of their shifts.
    walks = (columns == column)[:, None] * (steps == turns).astype(float)
    costs = np.zeros(LIFT)
    for penalty in (1e9, 1e3, 10, 0.1):
        at_rows = np.equal.outer(rows, rows) @ walks - walks
        back = np.take_along_axis(at_rows, (steps + turns) % LIFT, 1) * weights[columns, None]
        at_columns = np.equal.outer(columns, columns) @ back - back
        walks = np.take_along_axis(at_columns, (steps - turns) % LIFT, 1)
        costs += penalty * walks[rows == row].sum(axis=0)
    return costs


def lifted(base: Base, information: int, rng: np.random.Generator) -> NDArray[np.int64]:
    free = base.copy()
    free[:CORE, information:] = free[:, information + CORE :] = False
    shifts = np.where(base & ~free, 0, -1)
    shifts[:CORE, information : information + CORE] = CORE_PARITY
    weights = 0.7 ** (base.sum(axis=0) - 2.0)
    for _ in range(3):
        for column, row in np.argwhere(free.T)[::-1]:
            shifts[row, column] = -1
            costs = cycle_costs(shifts, row, column, weights)
            shifts[row, column] = (costs + 1e-6 * rng.random(LIFT)).argmin()
    return shifts


def main() -> None:
    information = int(Fraction(sys.argv[1]) * SENT_COLUMNS)
    rng = np.random.default_rng(int(sys.argv[3]))
    base, snr_db = protograph(information, rng)
    np.savetxt(sys.argv[2], lifted(base, information, rng), "%3d")
    ebn0 = snr_db - 10 * np.log10(2 * information / SENT_COLUMNS)
    print(f"rate {sys.argv[1]}: {base.sum()} edges, threshold at Eb/N0 {ebn0:.2f} dB")


if __name__ == "__main__":
    main()
