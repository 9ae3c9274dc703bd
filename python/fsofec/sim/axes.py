"""What a sweep runs over: the SNRs, and a curve for each combination of varied values."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from .. import registry
from ..channel.air import Air
from ..channel.counter import CounterOptions, in_db
from ..channel.fading import FadingOptions
from ..channel.faults import FaultOptions
from ..channel.model import model_of
from ..errors import InputError, nearest
from ..link import load_link
from .simulation import simulation_of
from .sweep import Sweep

MAX_VALUES = 1000
MAX_CURVES = 1000

_FADING_KEYS = (
    "si",
    "rytov",
    "alpha",
    "beta",
    "cn2",
    "distance",
    "wavelength",
    "trace-rate",
    "pointing-jitter",
    "beam-width",
    "aperture",
    "pointing-time",
    "visibility",
)
_FAULT_NUMBER_KEYS = ("bandwidth", "shot-noise")
# Their values have colons of their own, so they take no range.
_FAULT_TEXT_KEYS = ("lamp", "dimmer", "tone", "spikes", "wander")
_COUNTER_KEYS = ("background", "jitter", "dead-time")
_SHORT_KEYS = registry.short_keys()
_NUMBER_KEYS = (
    *_FADING_KEYS,
    *_FAULT_NUMBER_KEYS,
    *_COUNTER_KEYS,
    "coherence-time",
    "clock-offset-ppm",
    *_SHORT_KEYS,
)
_OWN_KEYS = (*_NUMBER_KEYS, *_FAULT_TEXT_KEYS, "trace", "response", "link")

Value = int | float | str


@dataclass(frozen=True)
class Curve:
    varied: dict[str, Value]
    sweep: Sweep

    @property
    def label(self) -> str:
        return label_of(self.varied)

    @cached_property
    def capacity_db(self) -> float:
        """Where the channel's capacity is the code's rate; NaN if that is not known."""
        link = self.sweep.link
        return simulation_of(link).limits(link, self.sweep.air, np.empty(0)).capacity_snr_db


def label_of(varied: dict[str, Value]) -> str:
    return ", ".join(f"{key}={value}" for key, value in varied.items())


@dataclass(frozen=True)
class Setup:
    """The options of `sim`, before any is varied."""

    link: str
    overrides: Sequence[str]
    fading: FadingOptions
    coherence_time: float = 1e-3
    seed: int = 0
    level: str | None = None  # By default symbol, if that can show every curve.
    clock_offset_ppm: float = 0.0
    codewords: int = 100_000
    errors: int = 100
    faults: FaultOptions = field(default_factory=FaultOptions)
    counter: CounterOptions = field(default_factory=CounterOptions)
    counts_photons: bool = False

    def curves(self, vary: Sequence[str] = ()) -> list[Curve]:
        """All are built before any runs, so that a bad value shows at once."""
        axes = dict(map(_axis, vary))
        if len(axes) < len(vary):
            raise InputError("--vary names a key twice; list all its values in one")
        if math.prod(map(len, axes.values())) > MAX_CURVES:
            raise InputError(f"--vary asks for more than {MAX_CURVES} curves")
        link_of, turbulence_of = cache(load_link), cache(FadingOptions.turbulence)
        faults_of = cache(FaultOptions.faults)
        points = [dict(zip(axes, each, strict=True)) for each in itertools.product(*axes.values())]
        setups = [self._with(varied) for varied in points]
        links = [link_of(own.link, tuple(own.overrides)) for own in setups]
        airs = []
        for own, link in zip(setups, links, strict=True):
            model = model_of(link).own_fading(link)
            fading = turbulence_of(own.fading), own.coherence_time, own.seed
            bench = faults_of(own.faults), own.counter.counter(own.counts_photons)
            airs.append(Air(*fading, model.name if model else "", *bench))
        has_symbols = all(
            "symbol" in (levels := simulation_of(link).levels) and not levels["symbol"].lacks(air)
            for link, air in zip(links, airs, strict=True)
        )
        level = self.level or ("symbol" if has_symbols else "waveform")
        curves = []
        for varied, own, link, air in zip(points, setups, links, airs, strict=True):
            sweep = Sweep(link, air, level, own.codewords, own.errors, None, own.clock_offset_ppm)
            sweep.case.trial(0.0)
            curves.append(Curve(varied, sweep))
        return curves

    def _with(self, varied: dict[str, Value]) -> "Setup":
        fading: dict[str, Any] = {}
        faults: dict[str, Any] = {}
        own: dict[str, Any] = {"overrides": list(self.overrides)}
        for key, value in varied.items():
            name = key.replace("-", "_")
            if "." in key:
                own["overrides"].append(f"{key}={value}")
            elif key in _SHORT_KEYS:
                own["overrides"].append(f"{_SHORT_KEYS[key]}={value}")
            elif key == "trace":
                fading[name] = Path(str(value))
            elif key in _FADING_KEYS:
                fading[name] = float(value)
            elif key in _COUNTER_KEYS:
                own["counter"] = replace(own.get("counter", self.counter), **{name: float(value)})
            elif key == "response":
                faults[name] = Path(str(value))
            elif key in (*_FAULT_NUMBER_KEYS, *_FAULT_TEXT_KEYS):
                faults[name] = str(value) if key in _FAULT_TEXT_KEYS else float(value)
            else:
                own[name] = str(value) if key == "link" else float(value)
        own |= {"fading": replace(self.fading, **fading), "faults": replace(self.faults, **faults)}
        return replace(self, **own)


def osnr_offset(curves: Sequence[Curve]) -> float:
    """OSNR less SNR in dB, which the curves must share."""
    links = (curve.sweep.link for curve in curves)
    first, *others = {round(model_of(link).osnr_over_snr_db(link), 9) for link in links}
    if others:
        raise InputError("an OSNR is another SNR on each of these curves; give --snr-db")
    return first


def _numbers(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(":")]
    except ValueError:
        return []


def snr_range(text: str, option: str = "--snr-db") -> list[float]:
    """The values of "A" or "A:B:STEP", with B included."""
    numbers = _numbers(text)
    if len(numbers) not in (1, 3) or not all(abs(number) <= 300 for number in numbers):
        raise InputError(f"{option} takes A or A:B:STEP in dB, not '{text}'")
    if min(numbers[:2]) < -100:
        raise InputError(f"{option} {text}: the SNR must be at least -100 dB")
    return numbers if len(numbers) == 1 else _steps(f"{option} {text}", *numbers)


def photon_range(text: str) -> list[float]:
    """The same for photons, which come back in dB."""
    numbers = _numbers(text)
    if len(numbers) not in (1, 3) or not all(0 < abs(number) <= 1000 for number in numbers):
        raise InputError(f"--photons takes A or A:B:STEP, above 0 and up to 1000, not '{text}'")
    return list(map(in_db, numbers if len(numbers) == 1 else _steps(f"--photons {text}", *numbers)))


def _steps(option: str, first: float, last: float, step: float) -> list[float]:
    if step == 0 or not 0 <= (last - first) / step < MAX_VALUES:
        raise InputError(f"{option}: the step must lead from A to B in under {MAX_VALUES} points")
    values = [first + i * step for i in range(int((last - first) / step + 1e-9) + 1)]
    # Rounding drops the binary fraction's residue, as in 0.30000000000000004.
    return [round(value, 11 - math.floor(math.log10(abs(step)))) for value in values]


def _axis(option: str) -> tuple[str, list[Value]]:
    key, _, text = (part.strip() for part in option.partition("="))
    items = [item.strip() for item in text.split(",")]
    if not key or not all(items):
        raise InputError(f"--vary takes KEY=A,B,C or KEY=A:B:STEP, not '{option}'")
    if "." not in key and (key := key.replace("_", "-")) not in _OWN_KEYS:
        raise InputError(
            f"--vary cannot vary '{key}'; did you mean '{nearest(key, _OWN_KEYS)}'? "
            f"It takes a profile's section.key, or one of {', '.join(_OWN_KEYS)}"
        )
    values: list[Value] = []
    for item in items:
        bounds = [_value(part) for part in item.split(":")]
        numbers = [bound for bound in bounds if not isinstance(bound, str)]
        if len(bounds) == len(numbers) == 3 and key not in _FAULT_TEXT_KEYS:
            values += _steps(f"--vary {option}", *numbers)
        elif key in _NUMBER_KEYS and isinstance(_value(item), str):
            raise InputError(f"--vary {key} takes numbers or A:B:STEP, not '{item}'")
        else:
            values.append(_value(item))
    return key, list(dict.fromkeys(values))


def _value(text: str) -> Value:
    """A number where the text is one. Digits with a leading zero, as in 0011, are bits."""
    try:
        number = float(text)
    except ValueError:
        return text
    if not math.isfinite(number):
        return text
    if not text.strip().lstrip("+-").isdigit():
        return number
    return text if len(text) > 1 and text[0] == "0" else int(text)
