"""Several captures side by side, as from a sweep of the received power."""

import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ..units import quantity
from .reference.results import ber_text

_POWER = re.compile(
    r"(?<![0-9.])(-|(?<![a-z])m|minus|neg)?(\d{1,2}(?:[.p]\d+)?)[ _]?dbm", re.IGNORECASE
)


def power_dbm(path: Path) -> float | None:
    """From a name such as rx_-18.5dBm.csv or m18p5dBm.bin, or else from its folder's."""
    for name in (path.name, path.parent.name):
        if found := _POWER.search(name):
            return float(found[2].lower().replace("p", ".")) * (-1 if found[1] else 1)
    return None


def short_names(paths: Sequence[Path]) -> list[str]:
    """Without the folders that all have in common."""
    whole = [path.absolute() for path in paths]
    common = os.path.commonpath([path.parent for path in whole])
    return [str(path.relative_to(common)) for path in whole]


def series_table(results: Sequence[dict[str, Any]]) -> list[list[str]]:
    """The first row is the heading. A column that no capture has is left out."""
    names = short_names([Path(own["capture"]) for own in results])
    rows = [{"capture": name, **_cells(own)} for name, own in zip(names, results, strict=True)]
    heading = list(dict.fromkeys(key for row in sorted(rows, key=len, reverse=True) for key in row))
    return [heading, *([row.get(key, "-") for key in heading] for row in rows)]


def _cells(result: dict[str, Any]) -> dict[str, str]:
    shown: dict[str, tuple[Any, Callable[[Any], str]]] = {
        "power": (result["power_dbm"], lambda value: f"{value:g} dBm"),
        "symbol rate": (result.get("symbol_rate"), lambda value: quantity(value, "Bd", 5)),
        "levels": (result.get("levels"), str),
        "SNR": (result.get("snr_db"), lambda value: f"{value:.1f} dB"),
    }
    cells = {key: text(value) for key, (value, text) in shown.items() if value is not None}
    equalizers = result.get("equalizers") or {}
    for name, own in equalizers.items():
        cells[f"BER {name}"] = ber_text(own["bit_errors"], own["bits"])
    for name, own in equalizers.items():
        if "codewords" in own:
            cells[f"failed {name}"] = f"{own['failed_codewords']:,} of {own['codewords']:,}"
    if not equalizers and (index := result.get("scintillation_index")) is not None:
        cells["scintillation index"] = f"{index:.3f}"
    return cells
