"""MATLAB version 5 .mat, written as the samples arrive, which scipy.io.savemat cannot do."""

import struct
from typing import BinaryIO

import numpy as np

from ...errors import InputError
from .waveform import Waveform

# For each type, its array class and its element type.
_CODES = {"<f8": (6, 9), "<f4": (7, 7), "u1": (9, 2)}
_MAX_BYTES = 2**31 - 128


def _element(kind: int, data: bytes) -> bytes:
    return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)


def _begin_array(file: BinaryIO, name: str, dtype: str, rows: int, columns: int = 1) -> bytes:
    """Write all that comes before the values, and return the padding that must follow them."""
    array_class, kind = _CODES[dtype]
    length = rows * columns * np.dtype(dtype).itemsize
    if length > _MAX_BYTES:
        raise InputError("a .mat file holds up to 2 GiB of samples; write .npy or .sigmf-meta")
    header = (
        _element(6, struct.pack("<II", array_class, 0))
        + _element(5, struct.pack("<ii", rows, columns))
        + _element(1, name.encode())
        + struct.pack("<II", kind, length)
    )
    padding = bytes(-length % 8)
    file.write(struct.pack("<II", 14, len(header) + length + len(padding)) + header)
    return padding


def write_mat(file: BinaryIO, waveform: Waveform) -> None:
    file.write(b"MATLAB 5.0 MAT-file, written by gr-fsofec".ljust(116) + bytes(8) + b"\0\1IM")
    padding = _begin_array(file, "Y", "<f4", waveform.samples, len(waveform.names))
    start = file.tell()
    for first, block in waveform.positioned():
        # MATLAB stores one whole column after another.
        for index, column in enumerate(block.T):
            file.seek(start + 4 * (index * waveform.samples + first))
            file.write(np.ascontiguousarray(column, "<f4").data)
    file.write(padding)
    if (rate := waveform.sample_rate) is not None:
        for name, value in (("sample_rate", rate), ("XDelta", 1 / rate)):
            _begin_array(file, name, "<f8", 1)
            file.write(struct.pack("<d", value))
    if waveform.marker_samples:
        padding = _begin_array(file, "marker", "u1", waveform.samples)
        for marker in waveform.markers():
            file.write(marker.data)
        file.write(padding)
