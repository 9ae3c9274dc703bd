"""Formats that hold volts as they are: raw float32, .npy, SigMF and CSV."""

import csv
import io
import json
from typing import BinaryIO

import numpy as np
from numpy.lib import format as npy_format

from ..source import SIGMF_LINK_KEY
from .waveform import Waveform

_ROWS_AT_ONCE = 1 << 16
# A spreadsheet would run a name that starts with one of these as a formula.
_FORMULA_STARTS = ("=", "+", "-", "@")
_EXTENSION = {"name": "fsofec", "version": "1.0.0", "optional": True}
_MAX_RECORD_BYTES = 16 * 2**20


def write_raw(file: BinaryIO, waveform: Waveform) -> None:
    for block in waveform.blocks:
        file.write(np.ascontiguousarray(block, waveform.dtype).data)


def write_npy(file: BinaryIO, waveform: Waveform) -> None:
    channels = len(waveform.names)
    shape = (waveform.samples, channels) if channels > 1 else (waveform.samples,)
    header = {"descr": waveform.dtype, "fortran_order": False, "shape": shape}
    npy_format.write_array_header_1_0(file, header)  # type: ignore[no-untyped-call, unused-ignore]
    write_raw(file, waveform)


def sigmf_metadata(waveform: Waveform) -> bytes:
    from sigmf import SigMFFile

    fields: dict[str, object] = {
        "core:datatype": "cf32_le" if waveform.is_complex else "rf32_le",
        "core:num_channels": len(waveform.names),
        "core:recorder": "gr-fsofec",
    }
    if waveform.sample_rate is not None:
        fields["core:sample_rate"] = waveform.sample_rate
    if waveform.link_record is not None:
        if len(json.dumps(waveform.link_record)) <= _MAX_RECORD_BYTES:
            fields |= {"core:extensions": [_EXTENSION], SIGMF_LINK_KEY: waveform.link_record}
        else:
            waveform.notes.append("the link's profile is too large to store; give rx --link")
    metadata = SigMFFile(global_info=fields)
    metadata.add_capture(0)
    if waveform.marker_samples:
        metadata.add_annotation(0, waveform.marker_samples, {"core:label": "trigger"})
    return f"{metadata.dumps()}\n".encode()


def write_sigmf_archive(file: BinaryIO, waveform: Waveform) -> None:
    """A tar file, written member by member so that the samples can stream into it."""
    import tarfile

    def begin(ending: str, size: int) -> None:
        member = tarfile.TarInfo(f"waveform/waveform.sigmf-{ending}")
        member.size = size
        file.write(member.tobuf(tarfile.PAX_FORMAT))

    metadata = sigmf_metadata(waveform)
    begin("meta", len(metadata))
    file.write(metadata + bytes(-len(metadata) % tarfile.BLOCKSIZE))
    size = waveform.samples * len(waveform.names) * np.dtype(waveform.dtype).itemsize
    begin("data", size)
    write_raw(file, waveform)
    file.write(bytes(-size % tarfile.BLOCKSIZE + 2 * tarfile.BLOCKSIZE))


def write_csv(file: BinaryIO, waveform: Waveform) -> None:
    rate = waveform.sample_rate
    # With its unit, a name such as "1" or "rx_mV" cannot be taken for a sample or for a scale.
    names = [" ".join([*name.split(), "(V)"]) for name in waveform.names]
    names = [f"'{name}" if name.startswith(_FORMULA_STARTS) else name for name in names]
    # Nine digits give a float32 back exactly.
    formats = ["%.9g"] * len(names)
    if rate is not None:
        names, formats = ["time (s)", *names], ["%.14g", *formats]
    header = io.StringIO()
    csv.writer(header, lineterminator="\n").writerow(names)
    file.write(header.getvalue().encode())
    row = ",".join(formats) + "\n"
    for first, block in waveform.positioned():
        for start in range(0, len(block), _ROWS_AT_ONCE):
            table = block[start : start + _ROWS_AT_ONCE]
            if rate is not None:
                table = np.column_stack([(first + start + np.arange(len(table))) / rate, table])
            file.write((row * len(table) % tuple(table.ravel().tolist())).encode())
