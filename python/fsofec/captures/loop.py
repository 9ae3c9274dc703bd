"""Choosing a waveform length that an AWG accepts and that loops on a symbol boundary."""

import itertools
import math
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from .writers import format_for

_TOLERANCE = 20e-6
_MAX_GRANULARITY = 1 << 20
_MAX_MINIMUM = 1 << 36
# An exact rate is worth a longer file up to this many samples.
_CHEAP_SAMPLES = 1 << 18


class LoopPlan(NamedTuple):
    repeats: int
    samples: int


def plan_loop(
    path: Path,
    symbols: int,
    samples_per_symbol: float,
    *,
    granularity: int | None = None,
    minimum: int | None = None,
) -> LoopPlan:
    """How often to repeat `symbols` symbols, and in how many samples, for the format of `path`.

    samples / (symbols * repeats) is within 20 ppm of `samples_per_symbol`.
    """
    file_format = format_for(path)
    step = file_format.granularity if granularity is None else granularity
    least = file_format.minimum if minimum is None else minimum
    if not 1 <= step <= _MAX_GRANULARITY:
        raise InputError(f"the granularity must be 1 to {_MAX_GRANULARITY:,} samples, not {step}")
    if not 0 <= least <= _MAX_MINIMUM:
        raise InputError(f"the minimum length must be 0 to {_MAX_MINIMUM:,} samples, not {least}")
    once = symbols * samples_per_symbol
    if symbols < 1 or not 1 <= once < math.inf:
        raise InputError(f"cannot loop {symbols} symbols of {samples_per_symbol} samples each")

    close: LoopPlan | None = None
    for repeats in itertools.count(max(1, int(least / once))):
        wanted = repeats * once
        if close and wanted > _CHEAP_SAMPLES:
            break
        plan = LoopPlan(repeats, round(wanted / step) * step)
        error = abs(plan.samples / wanted - 1)
        if plan.samples >= least and error <= _TOLERANCE:
            if repeats == 1 or error < 1e-12:
                return plan
            close = close or plan
    assert close is not None
    return close
