"""What `sim --out` leaves: the results, the limits of theory, and a plot of both."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..arrays import Reals
from ..channel.fading import weather_words
from ..sim.axes import Curve, label_of
from ..sim.limits import Limits
from ..sim.runner import Result
from ..sim.simulation import simulation_of
from .curves import draw_ber, draw_bler, literal, save, set_axes
from .sweep_tables import document, write_csv, write_json, write_points

_MOST_LABELS = 24
_LINES = {"uncoded_ber": "--", "outage": ":", "normal_approximation": "-."}
_NAMES = {"uncoded_ber": "uncoded, closed form", "normal_approximation": "normal approximation"}


@dataclass(frozen=True)
class _Series:
    label: str
    x: list[float]
    results: list[Result]
    limit_x: Reals
    limits: dict[str, Reals]
    capacity_x: float


def write_sweep(results: Sequence[Result], folder: Path) -> None:
    write_json(folder / "results.json", document(results))
    write_points(folder / "results.csv", results)
    curves = list({result.curve.label: result.curve for result in results}.values())
    snrs = sorted({result.point.snr_db for result in results})
    key = _numeric_key(curves) if len(snrs) == 1 else None
    margin = 1.0 if len(snrs) == 1 else 0.0
    grid = np.array(snrs) if key else np.linspace(snrs[0] - margin, snrs[-1] + margin, 41)
    theory = _limits_of(curves, grid)
    write_csv(folder / "limits.csv", [row for c in curves for row in _rows(c, theory[c.label])])
    series = _against_key(results, key, theory) if key else _against_snr(results, theory)
    if results[0].photon_figures and not key:
        series = list(map(_against_photons, series))
    save(_figure(series, key), folder, "plot")


def _numeric_key(curves: list[Curve]) -> str | None:
    numeric = (
        key for key in curves[0].varied if not any(isinstance(c.varied[key], str) for c in curves)
    )
    return next(numeric, None)


def _limits_of(curves: list[Curve], grid: Reals) -> dict[str, Limits]:
    known: dict[object, Limits] = {}
    theory = {}
    for curve in curves:
        link, air = curve.sweep.link, curve.sweep.air
        key = (air, link.n, link.k, link.profile.waveform, link.profile.channel, link.span_seconds)
        if key not in known:
            known[key] = simulation_of(link).limits(link, air, grid)
        theory[curve.label] = known[key]
    return theory


def _rows(curve: Curve, theory: Limits) -> list[dict[str, object]]:
    return [
        {
            **curve.varied,
            **{name: float(getattr(theory, name)[index]) for name in ("snr_db", *_LINES)},
            "capacity_snr_db": theory.capacity_snr_db,
        }
        for index in range(len(theory.snr_db))
    ]


def _against_snr(results: Sequence[Result], theory: dict[str, Limits]) -> list[_Series]:
    series = []
    for label, own in theory.items():
        members = [result for result in results if result.curve.label == label]
        x = [result.point.snr_db for result in members]
        lines = {name: getattr(own, name) for name in _LINES}
        series.append(_Series(label, x, members, own.snr_db, lines, own.capacity_snr_db))
    return series


def _against_photons(series: _Series) -> _Series:
    x = [result.photon_figures["photons"] for result in series.results]
    capacity = 10 ** (series.capacity_x / 10)
    return replace(series, x=x, limit_x=10 ** (series.limit_x / 10), capacity_x=capacity)


def _against_key(results: Sequence[Result], key: str, theory: dict[str, Limits]) -> list[_Series]:
    groups: dict[str, list[Result]] = {}
    for result in sorted(results, key=lambda result: float(result.curve.varied[key])):
        others = {name: value for name, value in result.curve.varied.items() if name != key}
        groups.setdefault(label_of(others), []).append(result)
    series = []
    for label, members in groups.items():
        x = [float(result.curve.varied[key]) for result in members]
        own = [theory[result.curve.label] for result in members]
        lines = {name: np.concatenate([getattr(each, name) for each in own]) for name in _LINES}
        series.append(_Series(label, x, members, np.array(x), lines, math.nan))
    return series


def _figure(series: list[_Series], key: str | None) -> Figure:
    figure = Figure(figsize=(10, 4.5), dpi=120, layout="constrained")
    blocks, bits = figure.subplots(1, 2, sharex=True)
    results = [result for each in series for result in each.results]
    for index, each in enumerate(series):
        points, colour = [result.point for result in each.results], f"C{index % 10}"
        label = (each.label or "simulated") if index < _MOST_LABELS else ""
        draw_bler(blocks, each.x, points, label, colour)
        draw_ber(bits, each.x, points, "", colour)
    _draw_limits(blocks, bits, series)
    least_bler = min(r.point.bler or r.point.bler_interval[1] for r in results)
    least_ber = min(r.point.ber or 1 / (r.point.codewords * r.curve.sweep.link.k) for r in results)
    x_label = key or ("photons a pulse" if results[0].photon_figures else "SNR (dB)")
    set_axes(blocks, least_bler / 20, x_label, "block error rate")
    set_axes(bits, least_ber / 20, x_label, "bit error rate")
    if key and 0 < 30 * series[0].x[0] < series[0].x[-1]:
        blocks.set_xscale("log")
    figure.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncol=2, frameon=False)
    figure.suptitle(literal(_title(results, key)))
    return figure


def _draw_limits(blocks: Axes, bits: Axes, series: list[_Series]) -> None:
    """A limit that all curves share is black, and any other has its curve's colour."""
    for name, line in _LINES.items():
        axes = bits if name == "uncoded_ber" else blocks
        values = [each.limits[name] for each in series]
        shared = all(np.array_equal(own, values[0], equal_nan=True) for own in values)
        for index, each in enumerate(series[:1] if shared else series):
            colour = "black" if shared else f"C{index % 10}"
            shown = np.where(values[index] > 0, values[index], np.nan)
            axes.plot(each.limit_x, shown, line, color=colour, linewidth=1)
        if not all(np.isnan(own).all() for own in values):
            axes.plot([], [], line, color="black", linewidth=1, label=_NAMES.get(name, name))
    capacities = {each.capacity_x: index for index, each in enumerate(series)}
    marks = {x: index for x, index in capacities.items() if math.isfinite(x)}
    for x, index in marks.items():
        colour = "black" if len(marks) == 1 else f"C{index % 10}"
        blocks.axvline(x, color=colour, alpha=0.25, linewidth=3)
    if marks:
        blocks.plot([], [], color="black", alpha=0.25, linewidth=3, label="capacity")


def _title(results: list[Result], key: str | None) -> str:
    """What all the points have in common."""

    def facts(result: Result) -> list[str]:
        sweep = result.curve.sweep
        turbulence = sweep.air.turbulence
        index = turbulence.scintillation_index
        pace = "trace" if turbulence.trace_rate else f"coherence {sweep.air.coherence_time:g} s"
        calm = "no turbulence" if turbulence.has_weather else "no fading"
        photons = result.photon_figures.get("photons")
        level = f"{photons:g} photons" if photons else f"{result.point.snr_db:g} dB"
        return [
            Path(sweep.link.name).name,
            f"({sweep.link.n},{sweep.link.k})",
            f"CSI {sweep.link.csi}",
            f"SI {index:.3g}" if index else sweep.air.own_fading or calm,
            ", ".join(weather_words(turbulence)),
            pace if index else "",
            f"background {sweep.air.counter.background:g}" if sweep.air.counter else "",
            level if key else "",
            f"{sweep.level} level",
        ]

    columns = zip(*map(facts, results), strict=True)
    return ", ".join(column[0] for column in columns if column[0] and len(set(column)) == 1)
