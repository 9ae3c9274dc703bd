"""The ways to state the fading."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..bindings import Turbulence
from ..captures import open_capture
from ..captures.meaning import DECIBELS_WARNING
from ..errors import InputError, blaming, warn_of_input

MAX_TRACE_VALUES = 2**26


@dataclass(frozen=True)
class FadingOptions:
    """The ways to give the fading; at most one may be used."""

    si: float | None = None
    log_normal: bool = False
    rytov: float | None = None
    alpha: float | None = None
    beta: float | None = None
    cn2: float | None = None
    distance: float | None = None
    wavelength: float = 1550e-9
    trace: Path | None = None
    trace_rate: float | None = None

    def turbulence(self) -> Turbulence:
        self._check_combination()
        if self.trace is not None:
            return read_trace(self.trace, self.trace_rate)
        with blaming("fading"):
            if self.si is not None:
                return (
                    Turbulence.log_normal(self.si)
                    if self.log_normal
                    else Turbulence.from_si(self.si)
                )
            if self.rytov is not None:
                return Turbulence.from_rytov(self.rytov)
            if self.alpha is not None and self.beta is not None:
                return Turbulence.gamma_gamma(self.alpha, self.beta)
            if self.cn2 is not None and self.distance is not None:
                return Turbulence.from_path(self.cn2, self.distance, self.wavelength)
        return Turbulence()

    def _check_combination(self) -> None:
        given = {
            name for name, value in vars(self).items() if value is not None and value is not False
        }
        ways = [f"--{name}" for name in ("si", "rytov", "alpha", "cn2", "trace") if name in given]
        if len(ways) > 1:
            raise InputError(f"{' and '.join(ways)} each set the fading; give one")
        needs = {
            "log_normal": "si",
            "alpha": "beta",
            "beta": "alpha",
            "cn2": "distance",
            "distance": "cn2",
            "trace_rate": "trace",
        }
        for name, partner in needs.items():
            if name in given and partner not in given:
                raise InputError(f"--{name.replace('_', '-')} needs --{partner}")


def read_trace(path: str | Path, rate: float | None = None) -> Turbulence:
    """Fading from a file of measured intensities; `rate` is needed if the file states none."""
    trace = open_capture(path)
    rate = trace.sample_rate if rate is None else rate
    if rate is None or not math.isfinite(rate):
        raise InputError(f"trace {path} states no rate; give --trace-rate")
    if trace.samples > MAX_TRACE_VALUES or trace.segments > 1 or trace.is_complex:
        raise InputError(
            f"trace {path} must be one real segment of at most {MAX_TRACE_VALUES:,} values"
        )
    intensities = np.concatenate(list(trace.chunks()))
    if unit := trace.decibel_units[trace.channels[0]]:
        # A photodiode's voltage follows the intensity, and takes 20 dB a decade.
        decade = 20 if unit.lower() in ("dbv", "dbmv", "dbuv", "dbu", "dbfs") else 10
        intensities = 10 ** ((intensities - intensities.max()) / np.float32(decade))
        warn_of_input(
            f"trace {path} is in {unit}; {decade} dB were taken as ten times the intensity"
        )
    for warning in (own for own in trace.warnings if DECIBELS_WARNING not in own):
        warn_of_input(f"trace {path}: {warning}")
    with blaming(f"trace {path}"):
        return Turbulence.from_trace(intensities, rate)
