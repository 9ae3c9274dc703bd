"""The report of `fsofec analyze` on several captures."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from ..analysis.series import series_table
from .equalizer_plots import COLOURS, draw_error_rates, finish_error_rates
from .page import Image, Page
from .plotting import BLUE, finished, new_plot


def write_series_report(
    path: Path, series: Sequence[dict[str, Any]], findings: list[str], succeeded: bool
) -> None:
    count = sum(bool(own.get("bits")) for own in series)
    page = Page(
        "Analysis of several captures",
        f"{count} of {len(series)} captures were measured.",
        succeeded,
        findings,
    )
    page.add_grid("Captures", series_table(series))
    page.add_images("Sweep", _series_plot(series))
    page.write(path)


def _series_plot(series: Sequence[dict[str, Any]]) -> Image | None:
    """Against the power, if every capture's name gives one."""
    powers = [own["power_dbm"] for own in series]
    has_powers = None not in powers and len(set(powers)) > 1
    places = powers if has_powers else range(1, len(series) + 1)
    points = sorted(zip(places, series, strict=True), key=lambda point: point[0])
    label = "received power (dBm)" if has_powers else "row of the table"
    scored = [(place, own["equalizers"]) for place, own in points if own.get("equalizers")]
    axes = new_plot("tall", label, "BER" if scored else "SNR (dB)")
    if not has_powers:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    if scored:
        for name in COLOURS:
            rows = [(place, own[name]["ber"], 1 / own[name]["bits"]) for place, own in scored]
            draw_error_rates(axes, name, *np.array(rows).T)
        return finish_error_rates(axes, "The BER of each capture, with each equalizer.")
    if not (
        rows_of_snr := [(at, own["snr_db"]) for at, own in points if own.get("snr_db") is not None]
    ):
        return None
    axes.plot(*np.array(rows_of_snr).T, "o-", color=BLUE)
    return finished(axes, "The SNR of each capture.")
