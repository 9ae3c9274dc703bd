"""Rohde & Schwarz RTO, RTE and RTP: settings in NAME.bin (XML), samples in NAME.Wfm.bin."""

import re
from pathlib import Path

import numpy as np

from ...errors import InputError
from ..source import MAX_SEGMENTS, Contents, Source, checked_count, number, rate_of
from ..traces import EvenSegments, Scale, Stored

_MAX_SETTINGS_BYTES = 16 * 2**20
# The samples' type, and the bytes of time that come before each row of them.
_TYPES = {0: ("i1", 0), 1: ("<i2", 0), 4: ("<f4", 0), 5: ("<f8", 0), 6: ("<f4", 8)}


def matches(source: Source) -> bool:
    return b"<?xml" in source.head[:8] and b"<Database" in source.head[:256]


def settings_path(samples: Path, ending: str = ".bin") -> Path | None:
    """Where the settings are, if `samples` is named like the other half of an export."""
    stem = Path(samples.stem)
    return samples.with_name(stem.stem + ending) if stem.suffix.lower() == ".wfm" else None


class _Settings:
    def __init__(self, source: Source) -> None:
        text = source.read(0, min(source.size, _MAX_SETTINGS_BYTES)).decode("latin-1")
        if "</Database>" not in text:
            raise InputError(f"the settings in {source.path.name} are truncated")
        self._properties: dict[str, dict[str, str]] = {}
        for element in re.findall(r"<Prop ([^<>]*)>", text):
            attributes = dict(re.findall(r'\b(\w{1,40})="([^"]*)"', element))
            self._properties.setdefault(attributes.get("Name", ""), attributes)

    def text(self, name: str, key: str = "Value") -> str:
        return self._properties.get(name, {}).get(key, "")

    def number(self, name: str, key: str = "Value") -> float:
        return number(self.text(name, key), name)

    def is_on(self, name: str, key: str = "Value") -> bool:
        return self.text(name, key).endswith("_ON")

    def scale(self, key: str) -> Scale:
        prefix = "Vertical" if key == "Value" else "MultiChannelVertical"
        per_division, position, offset = (
            self.number(prefix + name, key) for name in ("Scale", "Position", "Offset")
        )
        levels = max(self.number("NofQuantisationLevels"), 1)
        gain = per_division * self.number("VerticalDivisionCount") / levels
        return Scale(gain, offset - position * per_division)


def interval(source: Source) -> float:
    """The sample interval in a settings file."""
    return _Settings(source).number("Resolution")


def read(source: Source) -> Contents:
    settings = _Settings(source)
    data = source.companion(source.path.with_name(f"{source.path.stem}.Wfm.bin"))
    code, _ = data.unpack("<II", 0)
    kind = settings.text("TraceType") + settings.text("SourceType")
    if code not in _TYPES or re.search("ENVELOPE|PEAK|DIGITAL|MSO|SPECTRUM", kind):
        raise InputError("it holds an envelope, logic or spectrum export, not volts against time")
    dtype, time_bytes = np.dtype(_TYPES[code][0]), _TYPES[code][1]
    keys = ["Value"]
    if settings.is_on("MultiChannelExport"):
        keys = [f"I_{i}" for i in range(8) if settings.is_on("MultiChannelExportState", f"I_{i}")]
    row = time_bytes + checked_count(len(keys), "channels", 8) * dtype.itemsize
    samples, rows, settling = (
        int(settings.number(name))
        for name in ("RecordLength", "SignalHardwareRecordLength", "LeadingSettlingSamples")
    )
    if samples < 1 or not 0 <= settling <= rows - samples:
        raise InputError(f"its header claims {samples:,} samples in a record of {rows:,}")
    stamp = 8 if settings.is_on("TimestampState") else 0
    spacing = stamp + rows * row
    count = checked_count(int(settings.number("NumberOfAcquisitions")), "segments", MAX_SEGMENTS)
    data.require(8, count * spacing, f"samples in {data.path.name}")

    start = 8 + stamp + settling * row + time_bytes
    traces = []
    for index, key in enumerate(keys):
        scale = settings.scale(key) if dtype.kind == "i" else Scale()
        first = Stored(data.file, start + index * dtype.itemsize, samples, dtype, scale, row)
        traces.append(EvenSegments(first, count, spacing))
    # Named as the columns of the same export saved as CSV.
    names = [f"col{index + 1}" for index in range(len(keys))]
    return Contents("Rohde & Schwarz BIN", names, traces, rate_of(settings.number("Resolution")))
