"""The two base graphs of 5G NR (3GPP TS 38.212, section 5.3.2)."""

from functools import cache
from pathlib import Path

import numpy as np

from ..arrays import Integers
from ..errors import InputError
from .matrix_file import BaseMatrix

# The information columns of each.
GRAPHS = {"nr-bg1": 22, "nr-bg2": 10}
# A lifting size is one of these times a power of two, and each has a set of shifts.
_SET_BASES = (2, 3, 5, 7, 9, 11, 13, 15)
_LARGEST_LIFT = 384
_SET_OF = {
    base << power: index
    for index, base in enumerate(_SET_BASES)
    for power in range(8)
    if base << power <= _LARGEST_LIFT
}
LIFTS = sorted(_SET_OF)


def nr_base_matrix(graph: str, lift: int | None, bits: int | None) -> BaseMatrix:
    """With no `lift`, it is the one that the standard takes for so many `bits`, or the largest."""
    if lift is None:
        lift = _lift_for(graph, bits) if bits else _LARGEST_LIFT
    if lift not in _SET_OF:
        raise InputError(f"5G has no lifting size {lift}; it has {', '.join(map(str, LIFTS))}")
    edges = _edges(graph)
    shifts = np.full(edges[-1, :2] + 1, -1)
    shifts[edges[:, 0], edges[:, 1]] = edges[:, 2 + _SET_OF[lift]] % lift
    return BaseMatrix(shifts.tolist(), lift, [0, 1])


def _lift_for(graph: str, bits: int) -> int:
    columns = GRAPHS[graph]
    if bits > columns * _LARGEST_LIFT:
        raise InputError(f"{graph} holds at most {columns * _LARGEST_LIFT} bits, not {bits}")
    if graph == "nr-bg2":
        columns = 10 if bits > 640 else 9 if bits > 560 else 8 if bits > 192 else 6
    return next(lift for lift in LIFTS if columns * lift >= bits)


@cache
def _edges(graph: str) -> Integers:
    return np.loadtxt(Path(__file__).with_name("quasi_cyclic") / f"{graph}.txt", np.int64)
