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
POINTING_SECONDS = 0.05
# Each option, and those of which it needs one.
_NEEDS = (
    ("log_normal", "si"),
    ("alpha", "beta"),
    ("beta", "alpha"),
    ("cn2", "distance"),
    ("distance", "cn2 visibility"),
    ("trace_rate", "trace"),
    ("visibility", "distance"),
    ("pointing_jitter", "beam_width"),
    ("pointing_jitter", "aperture"),
    ("beam_width", "pointing_jitter"),
    ("aperture", "pointing_jitter"),
    ("pointing_time", "pointing_jitter"),
)


@dataclass(frozen=True)
class FadingOptions:
    """At most one way to give the turbulence may be used. Pointing and fog go with any."""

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
    beam_width: float | None = None
    aperture: float | None = None
    pointing_jitter: float | None = None
    pointing_time: float | None = None
    visibility: float | None = None

    def turbulence(self) -> Turbulence:
        self._check_combination()
        fading = self._scintillation()
        with blaming("weather"):
            if self.pointing_jitter is not None:
                seconds = POINTING_SECONDS if self.pointing_time is None else self.pointing_time
                sizes = self.beam_width or 0.0, self.aperture or 0.0, self.pointing_jitter
                fading = fading.with_pointing(*sizes, seconds)
            if self.visibility is not None:
                fading = fading.with_fog(self.visibility, self.distance or 0.0, self.wavelength)
        return fading

    def _scintillation(self) -> Turbulence:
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
        for name, partners in _NEEDS:
            if name in given and given.isdisjoint(partners.split()):
                missing = " or ".join(f"--{partner}" for partner in partners.split())
                raise InputError(f"--{name} needs {missing}".replace("_", "-"))


def weather_facts(turbulence: Turbulence) -> dict[str, float]:
    """For JSON. The loss is optical: the SNR falls by twice as many dB."""
    facts = {}
    if turbulence.transmission < 1:
        facts["fog_loss_db"] = -10 * math.log10(max(turbulence.transmission, 1e-300))
    if turbulence.pointing_ratio:
        facts["pointing_ratio"] = turbulence.pointing_ratio
    return facts


def weather_words(turbulence: Turbulence) -> list[str]:
    forms = {
        "fog_loss_db": "fog takes {:.3g} dB of light",
        "pointing_ratio": "pointing ratio {:.3g}",
    }
    return [forms[key].format(value) for key, value in weather_facts(turbulence).items()]


def read_trace(path: str | Path, rate: float | None = None) -> Turbulence:
    """Reads measured intensities from a file, and returns a Turbulence that replays them.

    Args:
        path: A file that open_capture() reads, with one real segment. Its first channel is used,
            and converted if its unit is in decibels.
        rate (default None): Its values per second. None means the rate that the file states.
    """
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
