"""The STPO paper (Photonics 9, 599, 2022): what its construction loses against Monte Carlo."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from ..arrays import Flags
from ..channel.fading import FadingOptions
from ..codes.weight import STPO_BETAS
from ..link.pulsed import pulsed
from ..report.curves import draw_ber, save, set_axes
from ..sim.axes import Curve, Setup
from ..sim.interval import jackknife
from ..sim.pulse_limits import pulse_limits
from ..sim.runner import Result
from .findings import NO_CLAIM, Finding, Lab, batches_of, log_rate, verdict_within
from .stpo_bounds import RYTOV, length_findings, pair_findings

TARGET_BER = 1e-4
_CLAIMED_LOSS_DB = 0.17
_STEP_DB = 0.5
_CODEWORDS = 200_000
_ERRORS = 400
_LOW, _HIGH = (f"beta {beta}" for beta in STPO_BETAS)
_MONTE_CARLO = "Monte Carlo"


@dataclass(frozen=True)
class _Setting:
    n: int
    k: int
    rytov_at_1_km: float = RYTOV
    km: int = 1

    @property
    def rytov(self) -> float:
        return round(float(self.rytov_at_1_km * self.km ** (11 / 6)), 2)

    def __str__(self) -> str:
        return f"({self.n},{self.k}), Rytov {self.rytov:.3g}" + f", {self.km} km" * (self.km > 1)


# The paper gives no Cn2 for its distances; ours is the one with Rytov variance 3.5 at 1 km.
_SETTINGS = [
    *(_Setting(n, n // d, rytov) for n in (512, 1024) for d in (4, 2) for rytov in (2.3, 3.5, 5.2)),
    *(_Setting(1024, 512, km=km) for km in (3, 5)),
]

Walk = list[Result]  # At rising SNR, until the BER is below the target.


def run(lab: Lab) -> list[Finding]:
    walks = {setting: _compare(lab, setting) for setting in _SETTINGS}
    save(_figure(walks), lab.folder, "stpo")
    return [*pair_findings(), *length_findings(lab), *_losses(walks), *_trends(walks)]


def _compare(lab: Lab, setting: _Setting) -> dict[str, Walk]:
    def curve(name: str, *keys: str) -> Curve:
        overrides = [f"code.n={setting.n}", f"code.k={setting.k}", "receiver.csi=genie", *keys]
        setup = Setup(
            "strong-turbulence",
            overrides,
            FadingOptions(rytov=setting.rytov),
            coherence_time=0.0,
            seed=lab.seed,
            codewords=lab.scaled(_CODEWORDS),
            errors=lab.scaled(_ERRORS),
        )
        return Curve(
            {"n": setting.n, "k": setting.k, "rytov": setting.rytov, "construction": name},
            setup.curves()[0].sweep,
        )

    low, high = curve(_LOW, "code.design_snr_db=0"), curve(_HIGH, "code.design_snr_db=10")
    capacity_db = pulse_limits(pulsed(low.sweep.link), low.sweep.air, np.zeros(0)).capacity_snr_db
    start = math.ceil(capacity_db) + 2.0
    walks = {_LOW: _walk(lab, low, start), _HIGH: _walk(lab, high, start)}
    # Designed where it is to work: at the last SNR at which the better STPO code misses the target.
    design = min(walk[-1].point.snr_db for walk in walks.values()) - _STEP_DB
    keys = ("construction=monte-carlo", f"design_snr_db={design}", f"design_rytov={setting.rytov}")
    walks[_MONTE_CARLO] = _walk(lab, curve(_MONTE_CARLO, *(f"code.{key}" for key in keys)), start)
    return walks


def _walk(lab: Lab, curve: Curve, snr_db: float) -> Walk:
    walk = lab.measure([curve], [snr_db])
    while walk[-1].point.ber > TARGET_BER:
        walk += lab.measure([curve], [walk[-1].point.snr_db + _STEP_DB])
    return walk


def _needed_snr(walk: Walk, kept: Flags) -> float:
    """Where the line through the last two points, in log BER, meets the target."""
    if len(walk) < 2:
        return math.nan
    above, below = (log_rate(result, kept, bits=True) for result in walk[-2:])
    if not -math.inf < below < above:
        return math.nan
    return walk[-2].point.snr_db + _STEP_DB * (above - math.log(TARGET_BER)) / (above - below)


def _gap(first: Walk, second: Walk) -> tuple[float, float]:
    """How much more SNR the first needs, and half its 95% interval."""
    return jackknife(
        lambda kept: _needed_snr(first, kept) - _needed_snr(second, kept),
        batches_of([*first[-2:], *second[-2:]]),
    )


def _in_db(value: float, half: float) -> str:
    return f"{value:.2f} +- {half:.2f} dB" if math.isfinite(half) else "too few errors"


def _losses(walks: dict[_Setting, dict[str, Walk]]) -> Iterator[Finding]:
    for setting, own in walks.items():
        reference = own[_MONTE_CARLO]
        needed = _needed_snr(reference, np.ones(batches_of(reference[-2:]), bool))
        # The paper's rule picks beta by the SNR, here that at which the target is met.
        ruled, other = (_HIGH, _LOW) if own[_LOW][-1].point.snr_db > 5 else (_LOW, _HIGH)
        loss = _gap(own[ruled], reference)
        yield Finding(
            f"{setting}: STPO's loss at BER 1e-4"
            + f" is at most {_CLAIMED_LOSS_DB} dB" * (setting.km == 1),
            f"{_in_db(*loss)} with {ruled}; {_in_db(*_gap(own[other], reference))} with {other}; "
            f"Monte Carlo needs {needed:.2f} dB",
            verdict_within(*loss, -math.inf, _CLAIMED_LOSS_DB) if setting.km == 1 else NO_CLAIM,
        )


def _trends(walks: dict[_Setting, dict[str, Walk]]) -> Iterator[Finding]:
    base, at_3_km = _Setting(1024, 512), _Setting(1024, 512, km=3)
    # "About" is taken as within a third, and "significant" as above 0.3 dB.
    for claim, worse, better, low, high in (
        ("Length 1024 gains about 0.7 dB on 512", _Setting(512, 256), base, 0.47, 0.93),
        ("Rate 1/4 gains about 3 dB on 1/2", base, _Setting(1024, 256), 2, 4),
        (
            "Rytov 2.3 needs less SNR than 5.2",
            _Setting(1024, 512, 5.2),
            _Setting(1024, 512, 2.3),
            0,
            math.inf,
        ),
        ("3 km needs significantly more SNR than 1 km", at_3_km, base, 0.3, math.inf),
        (
            "5 km needs little more SNR than 3 km",
            _Setting(1024, 512, km=5),
            at_3_km,
            -math.inf,
            0.3,
        ),
    ):
        gap = _gap(walks[worse][_HIGH], walks[better][_HIGH])
        yield Finding(claim, _in_db(*gap), verdict_within(*gap, low, high))


def _figure(walks: dict[_Setting, dict[str, Walk]]) -> Figure:
    panels = {
        "length and rate": [s for s in walks if s.rytov == RYTOV],
        "turbulence": [s for s in walks if (s.k, s.km) == (512, 1)],
        "distance": [s for s in walks if (s.k, s.rytov_at_1_km) == (512, RYTOV)],
    }
    lines = {_MONTE_CARLO: "-", _HIGH: "--", _LOW: ":"}
    figure = Figure(figsize=(12, 5), dpi=100, layout="constrained")
    for axes, (title, settings) in zip(figure.subplots(1, 3), panels.items(), strict=True):
        for index, setting in enumerate(settings):
            for name, line in lines.items():
                points = [result.point for result in walks[setting][name]]
                label = str(setting) if name == _MONTE_CARLO else ""
                draw_ber(axes, [p.snr_db for p in points], points, label, f"C{index}", line)
        axes.axhline(TARGET_BER, color="black", linewidth=0.6)
        set_axes(axes, TARGET_BER / 10, y_label="bit error rate")
        axes.set_title(title)
        axes.legend(
            fontsize="small", loc="upper center", bbox_to_anchor=(0.5, -0.14), frameon=False
        )
    figure.suptitle(
        f"SC decoding, known independent fading. Solid: {_MONTE_CARLO}; "
        f"dashed: STPO, {_HIGH}; dotted: STPO, {_LOW}"
    )
    return figure
