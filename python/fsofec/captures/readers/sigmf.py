"""SigMF recordings: a .sigmf-meta and .sigmf-data pair, or a .sigmf archive.

The metadata is plain JSON. Reading it here spares replay the sigmf package's import time, its
memory map and its pass over the data for the checksum.
"""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ..source import MAX_SEGMENTS, SIGMF_LINK_KEY, Contents, Source, checked_count, numbered
from ..traces import Joined, Stored, Trace, full_scale

_MAX_METADATA_BYTES = 64 * 2**20
_RECORD_DEPTH = 8
_Run = list[tuple[int, int]]  # The first byte and the samples of each part.
_DATATYPE = re.compile(r"([rc])(f32|f64|[iu](?:8|16|32))(_le|_be)?")


def _is_archive(source: Source) -> bool:
    return source.head[257:262] == b"ustar"


def matches(source: Source) -> bool:
    is_json = source.head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{")
    return (is_json and b'"core:' in source.head) or _is_archive(source)


def _metadata(source: Source, start: int, length: int) -> dict[str, Any]:
    if length > _MAX_METADATA_BYTES:
        raise InputError(f"its metadata is larger than the limit of {_MAX_METADATA_BYTES:,} bytes")
    text = source.read(start, length)
    try:
        metadata = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"its SigMF metadata is truncated or is not JSON: {error}") from error
    if not isinstance(metadata, dict) or not isinstance(metadata.get("global"), dict):
        raise InputError("its SigMF metadata has no 'global' object")
    return metadata


def _whole(fields: object, key: str, default: int = 0) -> int:
    value = fields.get(f"core:{key}", default) if isinstance(fields, dict) else None
    if not isinstance(value, int) or value < 0:
        raise InputError(f"core:{key} in its SigMF metadata is not a whole number")
    return value


def _read_archive(source: Source) -> Contents:
    import tarfile

    try:
        with tarfile.open(source.path, "r:") as archive:
            members = {member.name: member for member in archive if member.isfile()}
    except (tarfile.TarError, ValueError) as error:
        raise InputError(f"the archive is truncated or damaged: {error}") from error
    names = [name for name in members if name.endswith(".sigmf-meta")]
    if len(names) != 1:
        raise InputError(f"the archive holds {len(names)} SigMF recordings, not one; unpack it")
    meta, data = members[names[0]], members.get(names[0].removesuffix("meta") + "data")
    if data is None:
        raise InputError("the archive is truncated, or holds no .sigmf-data file")
    source.require(data.offset_data, data.size)
    metadata = _metadata(source, meta.offset_data, meta.size)
    return _contents(metadata, source, data.offset_data, data.size)


def read(source: Source) -> Contents:
    if _is_archive(source):
        return _read_archive(source)
    metadata = _metadata(source, 0, source.size)
    # Only the name counts, so that metadata cannot point at a file elsewhere.
    name = Path(str(metadata["global"].get("core:dataset", ""))).name
    data = source.companion(source.path.parent / (name or f"{source.path.stem}.sigmf-data"))
    return _contents(metadata, data, 0, data.size)


def _segments(captures: list[Any], frame: int, length: int, origin: int) -> list[_Run]:
    """The unbroken runs among SigMF's capture segments."""
    headers = [_whole(capture, "header_bytes") for capture in captures]
    total, rest = divmod(length - sum(headers), frame)
    starts = [_whole(capture, "sample_start") for capture in captures]
    if starts[0] >= origin:
        starts = [start - origin for start in starts]
    if starts != sorted(starts):
        raise InputError("the captures in its SigMF metadata are out of order")
    if rest or total < starts[-1]:
        raise InputError("its data file is truncated, or is not of the stated core:datatype")
    runs: list[_Run] = []
    skipped, previous_lag = 0, None
    for capture, header, first, end in zip(
        captures, headers, starts, [*starts[1:], total], strict=True
    ):
        skipped += header
        # Samples were lost only where core:global_index shows it; its default is the start.
        own_start = _whole(capture, "sample_start")
        lag = _whole(capture, "global_index", own_start) - own_start
        if end == first:
            continue
        if lag != previous_lag:
            runs.append([])
        if runs[-1] and skipped + first * frame == runs[-1][-1][0] + runs[-1][-1][1] * frame:
            runs[-1][-1] = (runs[-1][-1][0], runs[-1][-1][1] + end - first)
        else:
            runs[-1].append((skipped + first * frame, end - first))
        previous_lag = lag
    return runs


def _contents(metadata: dict[str, Any], data: Source, start: int, length: int) -> Contents:
    fields = metadata["global"]
    datatype = _DATATYPE.fullmatch(str(fields.get("core:datatype")))
    if datatype is None:
        raise InputError(f"core:datatype {fields.get('core:datatype')!r} is not a SigMF type")
    kind, code, order = datatype.groups()
    dtype = np.dtype(f"{'>' if order == '_be' else '<'}{code[0]}{int(code[1:]) // 8}")
    names = numbered(_whole(fields, "num_channels", 1))
    width = dtype.itemsize * (2 if kind == "c" else 1)
    frame = width * len(names)
    rate = fields.get("core:sample_rate")
    if rate is not None and not (isinstance(rate, int | float) and 0 < rate < 1e18):
        raise InputError(f"core:sample_rate {rate!r} is not a positive number")
    captures = metadata.get("captures") or [{}]
    if not isinstance(captures, list):
        raise InputError("'captures' in its SigMF metadata is not a list")
    checked_count(len(captures) * len(names), "segments over all channels", MAX_SEGMENTS)
    length -= _whole(fields, "trailing_bytes")
    runs = _segments(captures, frame, length, _whole(fields, "offset"))
    scale = full_scale(dtype)

    def trace(run: _Run, lane: int) -> Trace:
        parts = [
            Stored(data.file, start + first + lane, samples, dtype, scale, frame, kind == "c")
            for first, samples in run
        ]
        return parts[0] if len(parts) == 1 else Joined(parts)

    traces = [[trace(run, lane) for run in runs] for lane in range(0, frame, width)]
    contents = Contents("SigMF", names, traces, None if rate is None else float(rate))
    if (
        len(runs) == 1
        and len({str(capture.get("core:frequency")) for capture in captures} - {"None"}) > 1
    ):
        contents.warnings.append(
            "it was retuned on the way, and was read as one unbroken recording"
        )
    if _is_shallow(record := fields.get(SIGMF_LINK_KEY), _RECORD_DEPTH):
        contents.link_record = record
    else:
        contents.warnings.append("its profile is nested too deeply, so it is not used")
    return contents


def _is_shallow(value: object, depth: int) -> bool:
    """It can be compared, shown and written again without running out of stack."""
    if not isinstance(value, dict | list):
        return True
    items = value.values() if isinstance(value, dict) else value
    return depth > 0 and all(_is_shallow(item, depth - 1) for item in items)
