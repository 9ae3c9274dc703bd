"""Reading a text capture: which columns are time, which are channels, and at what rate."""

import os
import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ...errors import InputError
from ...files import detect_encoding, read_text
from ...progress import Progress
from .. import meaning
from ..readers import rohde_schwarz
from ..source import MAX_CHANNELS, MAX_SEGMENTS, Contents, Source, checked_count, rate_of
from .axes import find_axes
from .header import Header
from .layout import Layout, find_layout
from .lines import COLOURS, line_blocks
from .scales import scale_of
from .table import Table
from .titles import Title, title_of

_MAX_HEADER_CHARACTERS = 1 << 22
_ON_ITS_SIDE = "it has a long row for each channel; save a column for each channel"
_CONTROL = re.compile("[\x01-\x08\x0e-\x19\x1b-\x1f]")


def matches(source: Source) -> bool:
    """Some loggers leave a NUL here and there. Loud 8-bit samples are letters of any alphabet."""
    head = source.head[:4096]
    encoding = detect_encoding(head)
    text = head.decode(encoding, "replace").rstrip("\0")
    text = COLOURS.sub("", text)
    foreign = sum(not c.isascii() for c in text) if encoding == "cp1252" else 0
    return (
        bool(text)
        and not _CONTROL.search(text)
        and text.count("\ufffd") + len(re.findall("\0+", text)) < 0.1 * len(text)
        and foreign < 0.3 * len(text)
        and ("\0" not in text or text.count("\n") > 2)
    )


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


def _parse(source: Source, progress: Progress, notes: list[str]) -> tuple[Header, Table, Layout]:
    with source.path.open(encoding=detect_encoding(source.head), errors="replace") as file:
        rest = line_blocks(file, notes)
        lines, layout = _find_table(rest)
        if len(lines) - layout.start < len(layout.columns) > MAX_CHANNELS:
            raise InputError(_ON_ITS_SIDE)
        checked_count(len(layout.columns), "columns", MAX_CHANNELS)

        def blocks() -> Iterator[str]:
            yield "\n".join(lines[layout.start :])
            for text in rest:
                yield text
                progress(os.lseek(file.fileno(), 0, os.SEEK_CUR) / source.size)

        table = Table(blocks(), layout, lines[: layout.start])
    if meaning.lies_on_its_side(table.rows, len(layout.columns)):
        raise InputError(_ON_ITS_SIDE)
    header = Header(lines, layout, table.footer)
    if header.skipped:
        words = lines[header.skipped - 1][:60]
        notes.append(f"line {header.skipped} may be a damaged row, and was skipped: {words!r}")
    notes += table.warnings
    return header, table, layout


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


def _left_out(header: Header, layout: Layout, titles: list[Title]) -> list[str]:
    """Warnings for the columns that hold no numbers. A time that is left alone is an error."""
    names = header.other_names()
    empty = [
        n for i, n in names.items() if i not in layout.unread and title_of(n).kind == "channel"
    ]
    unread = [names.get(index, f"column {index + 1}") for index in layout.unread]
    if len(titles) == 1 and titles[0].kind in ("time", "index") and (names or unread):
        if unread:
            raise InputError(f"it has no analog channel, only {', '.join(unread[:20])}")
        if any(index > layout.columns[0] for index in names):
            raise InputError(f"{', '.join(empty or names.values())[:200]} holds no values")
    causes = (("logic levels or times of day", unread), ("empty", empty))
    return [f"left out, as {cause}: {', '.join(own[:20])}" for cause, own in causes if own]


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
    notes: list[str] = []
    header, table, layout = _parse(source, progress, notes)
    if header.rows > table.rows:
        raise InputError(
            f"it is truncated: its header claims {header.rows:,} samples, and it holds "
            f"{table.rows:,}; if it was shortened on purpose, delete that line of the header"
        )
    titles = header.titles()
    notes += _left_out(header, layout, titles) + [meaning.PAIRS_WARNING] * header.holds_pairs
    breaks = {row for row in table.breaks if 0 < row < table.rows}
    if header.segment_rows > 1:
        checked_count(-(-table.rows // header.segment_rows), "segments", MAX_SEGMENTS)
        breaks.update(range(header.segment_rows, table.rows, header.segment_rows))
    declared = len(breaks)
    axes = find_axes(header, table, titles, breaks, notes)
    if len(breaks) > declared:
        notes.append(
            f"its time column jumps, first after sample {min(breaks):,}, "
            f"so it was read as {len(breaks) + 1:,} segments"
        )
    rate = axes.sample_rate(header.sample_rate or _rate_beside(source), notes)

    columns = _channel_columns(table, titles, axes.columns)
    if not columns:
        raise InputError("it holds no samples")
    checked_count(len(columns) * (len(breaks) + 1), "segments over all channels", MAX_SEGMENTS)
    first, end = int(table.firsts[columns].min()), int(table.ends[columns].max())
    if first and end == table.rows:  # Some scopes pad both ends, which loses nothing.
        notes.append(f"its first rows hold no value, so {first:,} were skipped")
    edges = [first, *sorted(row for row in breaks if first < row < end), end]
    sources = header.sources()
    if len(sources) != len(columns):
        sources = [f"col{index + 1}" for index in range(len(columns))]
    names, units, traces = [], [], []
    for channel, column in enumerate(columns):
        title, last = titles[column], int(table.ends[column])
        scale = scale_of(header, title, channel, table.first(column), bool(axes.columns), notes)
        names.append(title.name or sources[channel])
        units.append(title.decibels or meaning.decibel_unit("", header.y_unit(channel)))
        traces.append([table.stored(column, a, min(b, last), scale) for a, b in pairwise(edges)])
    return Contents("text", names, traces, rate, list(dict.fromkeys(notes)), units=units)
