"""Instrument formats, which hold samples as fractions of the output's full scale."""

from collections.abc import Iterator
from datetime import datetime, timezone
from typing import BinaryIO

import numpy as np

from ...errors import InputError
from ..traces import Samples
from .waveform import Waveform

_WFMX_HEADER = """\
<DataFile offset="{length:09d}" version="0.1">
<DataSetsCollection xmlns="http://www.tektronix.com" \
xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" \
xsi:schemaLocation="http://www.tektronix.com \
file:///C:\\Program%20Files\\Tektronix\\AWG70000\\AWG\\Schemas\\awgDataSets.xsd">
<DataSets version="1" xmlns="http://www.tektronix.com">
<DataDescription>
<NumberSamples>{samples}</NumberSamples>
<SamplesType>AWGWaveformSample</SamplesType>
<MarkersIncluded>{markers}</MarkersIncluded>
<NumberFormat>Single</NumberFormat>
<Endian>Little</Endian>
<Timestamp>{time}</Timestamp>
</DataDescription>
<ProductSpecific name="">
<ReccSamplingRate units="Hz">{rate!r}</ReccSamplingRate>
<ReccAmplitude units="Volts">{amplitude:.9g}</ReccAmplitude>
<ReccOffset units="Volts">{offset:.9g}</ReccOffset>
<SerialNumber />
<SoftwareVersion>1.0.0917</SoftwareVersion>
<UserNotes />
<OriginalBitDepth>Floating</OriginalBitDepth>
<Thumbnail />
<CreatorProperties name="" />
</ProductSpecific>
</DataSets>
</DataSetsCollection>
<Setup />
</DataFile>""".replace("\n", "\r\n")
# A block's length has at most nine digits, and a sample takes five bytes.
_MAX_WFM_SAMPLES = (10**9 - 1) // 5


def _levels(waveform: Waveform) -> tuple[float, float]:
    """The output's peak-to-peak amplitude and its centre, in volts."""
    return (waveform.high - waveform.low) or 1.0, (waveform.high + waveform.low) / 2


def _normalised(waveform: Waveform) -> Iterator[tuple[int, Samples]]:
    """Each block from -1 to 1, with the index of its first sample."""
    amplitude, centre = _levels(waveform)
    for first, block in waveform.positioned():
        # The clip removes only rounding error: the levels are the waveform's own extremes.
        yield first, np.clip((block[:, 0].astype(np.float64) - centre) * (2 / amplitude), -1, 1)


def _note_settings(waveform: Waveform, *, rate: bool = True) -> None:
    amplitude, centre = _levels(waveform)
    note = f"the file holds no volts: set {amplitude:.6g} V peak to peak, offset {centre:.6g} V"
    if rate and waveform.sample_rate is not None:
        note += f", {waveform.sample_rate:.12g} samples a second"
    waveform.notes.append(note)


def write_int16(file: BinaryIO, waveform: Waveform) -> None:
    for _, block in _normalised(waveform):
        file.write(np.rint(block * 32767).astype("<i2").data)
    _note_settings(waveform)


def write_keysight_bin(file: BinaryIO, waveform: Waveform) -> None:
    """M8190A: 14 bits of sample above the sync marker and the sample marker."""
    for first, block in _normalised(waveform):
        words = np.rint(block * 8191).astype(np.int16) * 4 + 3 * waveform.marker(first, block.size)
        file.write(words.astype("<i2").data)
    _note_settings(waveform)


def write_keysight_bin8(file: BinaryIO, waveform: Waveform) -> None:
    for _, block in _normalised(waveform):
        file.write(np.rint(block * 127).astype(np.int8).data)
    _note_settings(waveform)


def write_keysight_arb(file: BinaryIO, waveform: Waveform) -> None:
    amplitude, centre = _levels(waveform)
    lines = [
        "File Format:1.10",
        "Checksum:0",
        "Channel Count:1",
        f"Sample Rate:{waveform.sample_rate:.6f}",
        f"High Level:{centre + amplitude / 2:.9f}",
        f"Low Level:{centre - amplitude / 2:.9f}",
    ]
    if waveform.marker_samples:
        # Sync falls at this point, which may be from 4 to the length less 3.
        lines.append(f"Marker Point:{max(4, min(waveform.marker_samples, waveform.samples - 3))}")
    lines += ['Data Type:"short"', f"Data Points:{waveform.samples}", "Data:", ""]
    file.write("\r\n".join(lines).encode())
    for _, block in _normalised(waveform):
        codes = np.rint(block * 32767).astype(np.int16).tolist()
        file.write(b"%d\r\n" * len(codes) % tuple(codes))


def write_tektronix_wfm(file: BinaryIO, waveform: Waveform) -> None:
    if waveform.samples > _MAX_WFM_SAMPLES:
        raise InputError(f"a .wfm holds up to {_MAX_WFM_SAMPLES:,} samples; write .wfmx")
    length = str(5 * waveform.samples)
    file.write(f"MAGIC 1000\r\n#{len(length)}{length}".encode())
    for first, block in _normalised(waveform):
        records = np.empty(block.size, [("value", "<f4"), ("markers", "u1")])
        records["value"], records["markers"] = block, waveform.marker(first, block.size)
        file.write(records.tobytes())
    file.write(f"CLOCK {waveform.sample_rate:.10e}\r\n".encode())
    _note_settings(waveform, rate=False)


def write_tektronix_wfmx(file: BinaryIO, waveform: Waveform) -> None:
    amplitude, centre = _levels(waveform)
    fields = {
        "samples": waveform.samples,
        "markers": "true" if waveform.marker_samples else "false",
        "time": datetime.now(timezone.utc).isoformat(timespec="milliseconds"),
        "rate": waveform.sample_rate,
        "amplitude": amplitude,
        "offset": centre,
    }
    length = len(_WFMX_HEADER.format(length=0, **fields))
    file.write(_WFMX_HEADER.format(length=length, **fields).encode())
    for _, block in _normalised(waveform):
        file.write(block.astype("<f4").data)
    if waveform.marker_samples:
        for marker in waveform.markers():
            file.write(marker.data)
