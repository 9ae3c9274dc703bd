"""Reading a text capture: which columns are time, which are channels, and at what rate."""

import os
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from ...errors import InputError
from ...files import detect_encoding, read_text
from ..readers import rohde_schwarz
from ..source import MAX_CHANNELS, MAX_SEGMENTS, Contents, Progress, Source, checked_count, rate_of
from ..timebase import Timebase, fit_timebase
from ..traces import Scale
from .header import Header, Title
from .layout import Layout, find_layout
from .lines import line_blocks
from .table import Table

_MAX_HEADER_CHARACTERS = 1 << 22
_CONTROL = re.compile("[\0-\x08\x0e-\x19\x1b-\x1f]")


def matches(source: Source) -> bool:
    head = source.head[:4096]
    text = head.decode(detect_encoding(head), "replace").rstrip("\0")
    return bool(text) and not _CONTROL.search(text) and text.count("\ufffd") < 0.05 * len(text)


def _find_table(blocks: Iterator[str]) -> tuple[list[str], Layout]:
    """Take blocks until they end in the table."""
    lines, layout, characters = [""], None, 0
    for block in blocks:
        lines[-1:] = block.split("\n")
        characters += len(block)
        layout = find_layout(lines)
        # A long header can end in a few lines that look like rows.
        if (layout and len(lines) - layout.start > 100) or characters > _MAX_HEADER_CHARACTERS:
            break
    if layout is None:
        last = next((line for line in reversed(lines) if line.strip()), "")
        raise InputError(f"it is text, but holds no rows of numbers: {last[:80]!r}")
    return lines, layout


def _parse(source: Source, progress: Progress) -> tuple[Header, Table]:
    with source.path.open(encoding=detect_encoding(source.head), errors="replace") as file:
        rest = line_blocks(file)
        lines, layout = _find_table(rest)
        checked_count(len(layout.columns), "columns", MAX_CHANNELS)

        def blocks() -> Iterator[str]:
            yield "\n".join(lines[layout.start :])
            for text in rest:
                yield text
                progress(os.lseek(file.fileno(), 0, os.SEEK_CUR) / source.size)

        return Header(lines, layout), Table(blocks(), layout, lines[: layout.start])


def _rate_beside(source: Source) -> float | None:
    """Rohde & Schwarz scopes keep the rate of NAME.Wfm.csv in NAME.bin or NAME.csv."""
    binary = rohde_schwarz.settings_path(source.path)
    if binary and binary.is_file() and rohde_schwarz.matches(settings := Source(binary)):
        return rate_of(rohde_schwarz.interval(settings))
    text = rohde_schwarz.settings_path(source.path, ".csv")
    if text and text.is_file():
        found = re.search(r"^Resolution:(\d+\.?\d*(e[-+]?\d+)?)", read_text(text, "settings"), re.M)
        return rate_of(float(found[1])) if found else None
    return None


def _sample_rate(stated: float | None, clock: Timebase | None, notes: list[str]) -> float | None:
    """The stated rate, unless the times show it to be rounded or out of date."""
    if clock is None:
        return stated
    if stated is not None:
        mismatch = abs(stated * clock.interval - 1)
        if mismatch <= clock.error:
            return stated
        if mismatch > 0.01:
            notes.append(
                f"its header gives {stated:g} samples a second, but its time column "
                f"{1 / clock.interval:g}; the time column was used"
            )
    if clock.error > 0.05:
        notes.append("its times have too few digits for an exact rate; give --sample-rate")
    return rate_of(clock.interval)


def _axes(
    header: Header, table: Table, titles: list[Title], breaks: set[int], notes: list[str]
) -> tuple[list[int], Timebase | None]:
    """The columns that are an index or a time, and the time's fit. Adds to `breaks`."""
    # Without a name, only the first two columns can be axes, and the last never is.
    candidates = list(range(min(2, len(titles) - 1)))
    named = [column for column, title in enumerate(titles) if title.kind == "time"]
    if named and candidates:
        candidates = [*range(min(named[0], 1)), named[0]]
    axes: list[int] = []
    for column in candidates:
        title, fit = titles[column], None
        if title.kind in ("time", "index") or (not title.kind and table.rows > 2):
            fit = fit_timebase(partial(table.column, column), breaks)
        if fit is None:
            if title.kind == "time":
                notes.append("its time column is not evenly spaced, so it gives no sample rate")
                return [*axes, column], None
            if named:
                continue
            break
        axes.append(column)
        breaks.update(fit.breaks)
        # A time that counts 0, 1, 2 is in seconds only if its unit says so.
        counts_rows = title.kind == "index" or (fit.is_index and title.unit != "s")
        if not counts_rows and (title.kind == "time" or not named):
            factor = title.factor if title.unit else header.factor("horizontal")
            return axes, replace(fit, interval=fit.interval * factor)
    return axes, None


def _channel_columns(table: Table, titles: list[Title], axes: list[int]) -> list[int]:
    """The other columns, but for the copy of the time that some scopes put before each channel."""
    columns = [column for column in range(len(titles)) if column not in axes]
    if axes and len(columns) > 2:
        time = next(table.column(axes[-1]))
        for column in columns[:-1]:
            if titles[column].kind == "time" or np.array_equal(next(table.column(column)), time):
                columns.remove(column)
    return [column for column in columns if table.ends[column]]


def read(source: Source, progress: Progress) -> Contents:
    header, table = _parse(source, progress)
    if header.rows > table.rows:
        raise InputError(
            f"it is truncated: its header claims {header.rows:,} samples, and it holds "
            f"{table.rows:,}; if it was shortened on purpose, delete that line of the header"
        )
    titles, notes = header.titles(), table.warnings
    breaks = {row for row in table.breaks if 0 < row < table.rows}
    if header.segment_rows > 1:
        checked_count(-(-table.rows // header.segment_rows), "segments", MAX_SEGMENTS)
        breaks.update(range(header.segment_rows, table.rows, header.segment_rows))
    declared = len(breaks)
    axes, clock = _axes(header, table, titles, breaks, notes)
    if len(breaks) > declared:
        notes.append(
            f"its time column jumps, first after sample {min(breaks):,}, "
            f"so it was read as {len(breaks) + 1:,} segments"
        )
    rate = _sample_rate(header.sample_rate or _rate_beside(source), clock, notes)

    columns = _channel_columns(table, titles, axes)
    if not columns:
        raise InputError("it holds no samples")
    checked_count(len(columns) * (len(breaks) + 1), "segments over all channels", MAX_SEGMENTS)
    first, end = int(table.firsts[columns].min()), int(table.ends[columns].max())
    edges = [first, *sorted(row for row in breaks if first < row < end), end]
    sources = header.sources()
    if len(sources) != len(columns):
        sources = [f"col{index + 1}" for index in range(len(columns))]
    vertical, code_scale = header.factor("vertical"), header.code_scale
    names, traces = [], []
    for column, fallback in zip(columns, sources, strict=True):
        title, last = titles[column], int(table.ends[column])
        scale = code_scale or Scale(title.factor if title.unit else vertical)
        names.append(title.name or fallback)
        traces.append([table.stored(column, a, min(b, last), scale) for a, b in pairwise(edges)])
    return Contents("text", names, traces, rate, notes)
