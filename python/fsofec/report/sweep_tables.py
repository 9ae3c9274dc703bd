"""A sweep's results as text, JSON and CSV."""

import csv
import math
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..files import atomic_output
from ..sim.runner import Result
from ..strict_json import strict_json

FORMAT = 1
_COLUMNS = "   codewords    errors      BLER       95% interval        BER"


def table_lines(results: Sequence[Result]) -> str:
    """What the last result adds to the table."""
    point, curve = results[-1].point, results[-1].curve
    heading, level = "SNR dB", f"{point.snr_db:6g}"
    if figures := results[-1].photon_figures:
        heading = "photons  at capacity"
        least = f"{figures['capacity_photons']:.3g}".replace("nan", "-")
        level = f"{figures['photons']:7g} {least:>12}"
    low, high = point.bler_interval
    line = (
        f"{level} {point.codewords:11,} {point.block_errors:9,} {point.bler:9.2e}  "
        f"{low:.1e} .. {high:.1e}  {point.ber:8.2e}  {curve.label}"
    ).rstrip()
    return f"{heading}{_COLUMNS}\n{line}" if len(results) == 1 else line


def document(results: Sequence[Result]) -> dict[str, object]:
    return {"format": FORMAT, "points": [result.as_dict() for result in results]}


def write_json(path: Path, values: Mapping[str, object]) -> None:
    with atomic_output(path) as partial:
        partial.write_text(strict_json(values) + "\n", encoding="utf-8")


def write_points(path: Path, results: Sequence[Result]) -> None:
    keys = dict.fromkeys((key for result in results for key in result.curve.varied), "")
    rows = []
    for result in results:
        counts = vars(result.point).copy()
        counts["bler_low"], counts["bler_high"] = counts.pop("bler_interval")
        rows.append({**keys, **result.curve.varied, **result.photon_figures, **counts})
    write_csv(path, rows)


def write_csv(path: Path, rows: Sequence[Mapping[str, object]]) -> None:
    columns = list(dict.fromkeys(key for row in rows for key in row))
    with atomic_output(path) as partial, partial.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(map(_cell, columns))
        writer.writerows([_cell(row.get(key, "")) for key in columns] for row in rows)


def _cell(value: object) -> object:
    if isinstance(value, float) and math.isnan(value):
        return ""
    # A spreadsheet would run such text as a formula.
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return value
