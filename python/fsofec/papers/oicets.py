"""Okamoto et al., NICT 2012: three LDPC codes on 2-PPM, their 8-bit decoder, and a repeater.

The paper simulates BPSK on AWGN. 2-PPM with a known level is the same channel, at
SNR = 2 R Eb/N0, so the comparisons are made on its axis, Eb/N0.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import special

from ..arrays import Flags
from ..channel.fading import FadingOptions
from ..link import load_link
from ..report.curves import draw_ber, save, set_axes
from ..schemes.oicets.link import OicetsLink
from ..sim.axes import Setup
from ..sim.interval import jackknife
from ..sim.runner import Result
from .findings import (
    NO_CLAIM,
    PLAIN_RECEIVER,
    UNRESOLVED,
    Finding,
    Lab,
    batches_of,
    log_rate,
    verdict_within,
)

_BER = 1e-3
_BITS = 4_000_000
_STEP_DB = 0.25
_HIGHEST_DB = 8.0
# What "about", "as good as" and "almost nothing" are taken to allow.
_ABOUT_DB, _SAME_DB = 0.2, 0.1


@dataclass(frozen=True)
class _Walk:
    """A curve up to its first point under the BER."""

    label: str
    ebn0_db: list[float]
    results: list[Result]

    def crossing(self, kept: Flags) -> float:
        if len(self.results) < 2:
            return math.nan
        above, below = (log_rate(result, kept, bits=True) for result in self.results[-2:])
        if not -math.inf < below < above:
            return math.nan
        return self.ebn0_db[-2] + _STEP_DB * (above - math.log(_BER)) / (above - below)


def _walk(lab: Lab, label: str, mode: int, *keys: str, start_db: float = 1.25) -> _Walk:
    overrides = [PLAIN_RECEIVER, "receiver.csi=genie", *keys]
    link = load_link(f"oicets-{mode}", overrides)
    assert isinstance(link, OicetsLink)
    codewords = lab.scaled(_BITS // link.k)
    setup = Setup(
        link.name, overrides, FadingOptions(), seed=lab.seed, codewords=codewords, errors=0
    )
    curve = replace(setup.curves()[0], varied={"curve": label})
    walk = _Walk(label, [], [])
    for ebn0_db in np.arange(start_db, _HIGHEST_DB, _STEP_DB).tolist():
        snr_db = ebn0_db + 10 * math.log10(2 * link.k / link.n / link.repeats)
        walk.ebn0_db.append(ebn0_db)
        walk.results.extend(lab.measure([curve], [round(snr_db, 4)]))
        if walk.results[-1].point.ber < _BER:
            break
    return walk


def _costs(
    claim: str, worse: _Walk, better: _Walk, expected: float | None, within: float
) -> Finding:
    batches = batches_of([*worse.results, *better.results])
    gap, half = jackknife(lambda kept: worse.crossing(kept) - better.crossing(kept), batches)
    if worse.results[-1].point.ber >= _BER:
        ours, gap, half = f"not reached by {_HIGHEST_DB:g} dB", math.inf, 0.0
    elif math.isfinite(gap + half):
        ours = f"{gap:.2f} ± {half:.2f} dB"
    else:
        return Finding(claim, "too few errors", UNRESOLVED)
    if expected is None:
        return Finding(claim, ours, NO_CLAIM)
    return Finding(claim, ours, verdict_within(gap, half, expected - within, expected + within))


def _uplink(ber: float) -> list[str]:
    """2-PPM has the BER Q(sqrt(SNR))."""
    return [
        "waveform.repeater=true",
        f"channel.uplink_snr_db={20 * math.log10(-special.ndtri(ber))}",
    ]


def run(lab: Lab) -> list[Finding]:
    modes = [_walk(lab, f"mode {m}", m, start_db=1.25 + 1.5 * (m == 3)) for m in (1, 2, 3)]
    gallager = ["code.matrix=gallager", "code.n=255", "code.k=206"]
    modes.append(_walk(lab, "mode 3 as (255,206)", 3, *gallager, start_db=2.75))
    floating = _walk(lab, "floating point", 1, "code.decoder=sum-product")

    def sweep(label: str, key: str, values: tuple[int, ...]) -> list[tuple[_Walk, float | None]]:
        """The paper finds no loss from 8 up, for each of the three."""
        return [
            (_walk(lab, label.format(value), 1, f"code.{key}={value}"), 0.0 if value >= 8 else None)
            for value in values
        ]

    widths = sweep("{} bits", "bits", (4, 5, 6, 8, 10))
    ranges = sweep("range {}", "llr_range", (2, 4, 8, 16, 32))
    ranges += sweep("cap {}", "gallager_cap", (4, 16))
    uplinks = {
        (ber, allowed): _walk(
            lab,
            f"uplink BER {ber:g}" + ", allowed for" * allowed,
            1,
            *_uplink(ber),
            f"receiver.uplink_ber={ber * allowed}",
        )
        for ber in (1e-4, 1e-3, 1e-2)
        for allowed in (False, True)
    }
    panels = {
        "The three modes": modes,
        "Bit width": [floating, *(walk for walk, _ in widths)],
        "Range and Gallager cap": [floating, *(walk for walk, _ in ranges)],
        "Errors on the uplink": [modes[0], *uplinks.values()],
    }
    save(_figure(panels), lab.folder, "oicets")

    return [
        _uncoded(lab),
        _costs("Mode 2 needs about 0.7 dB more than mode 1", modes[1], modes[0], 0.7, _ABOUT_DB),
        _costs("Mode 3 needs about 1 dB more than mode 2", modes[2], modes[1], 1.0, _ABOUT_DB),
        _costs("The same with (255,206)", modes[3], modes[1], 1.0, _ABOUT_DB),
        *(
            _costs(f"{walk.label}: loss against floating point", walk, floating, claim, _SAME_DB)
            for walk, claim in [*widths, *ranges]
        ),
        *(
            _costs(f"{walk.label}: loss", walk, modes[0], 0.0 if ber <= 1e-3 else None, _SAME_DB)
            for (ber, _), walk in uplinks.items()
        ),
    ]


def _uncoded(lab: Lab) -> Finding:
    snr_db = 8.0
    keys = [PLAIN_RECEIVER, "code.family=none"]
    setup = Setup("oicets-1", keys, FadingOptions(), seed=lab.seed, errors=0)
    curve = replace(setup, level="waveform", codewords=lab.scaled(1150)).curves()[0]
    point = lab.measure([replace(curve, varied={"curve": "uncoded"})], [snr_db])[0].point
    theory = float(special.ndtr(-(10 ** (snr_db / 20))))
    half = 1.96 * math.sqrt(max(point.bit_errors, 1)) / (point.codewords * curve.sweep.link.k)
    return Finding(
        f"Uncoded 2-PPM at {snr_db:g} dB, with its timing found, is within 5% of Q(sqrt(SNR))",
        f"BER {point.ber:.2e} against {theory:.2e}",
        verdict_within(point.ber, half, 0.95 * theory, 1.05 * theory),
    )


def _figure(panels: dict[str, list[_Walk]]) -> Figure:
    figure = Figure(figsize=(10, 8), dpi=100, layout="constrained")
    for index, (title, walks) in enumerate(panels.items()):
        axes: Axes = figure.add_subplot(2, 2, index + 1)
        for colour, walk in enumerate(walks):
            points = [result.point for result in walk.results]
            draw_ber(axes, walk.ebn0_db, points, walk.label, f"C{colour}")
        axes.axhline(_BER, color="black", linewidth=0.6)
        set_axes(axes, 2e-4, "Eb/N0 (dB)", "bit error rate")
        axes.set(title=title, ylim=(2e-4, 0.1))
        axes.legend(frameon=False, fontsize="small", loc="lower left")
    return figure
