"""Decided bits, parked in a temporary file so that memory stays flat."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import BinaryIO

import numpy as np
from numpy.lib import format as npy_format

from ..arrays import Bits
from ..errors import InputError
from ..files import atomic_output

_CHUNK = 1 << 22


class BitStore:
    def __init__(self, file: BinaryIO) -> None:
        self._file = file

    def append(self, bits: Bits) -> int:
        """Returns the position of the first. Bits are filled up to whole bytes."""
        position = 8 * self._file.seek(0, os.SEEK_END)
        self._file.write(np.packbits(bits).tobytes())
        return position

    def read(self, span: range, first: int, end: int) -> Bits:
        """Bits `first` to `end` of those at the positions `span`."""
        part = span[first:end]
        self._file.seek(part.start // 8)
        packed = np.frombuffer(self._file.read(len(part) // 8 + 2), np.uint8)
        return np.unpackbits(packed)[part.start % 8 :][: len(part)]

    def save(self, span: range, path: Path) -> None:
        """As a .npy file with one bit a byte."""
        header = {"descr": "|u1", "fortran_order": False, "shape": (len(span),)}
        with atomic_output(path) as partial, partial.open("wb") as file:
            npy_format.write_array_header_1_0(file, header)  # type: ignore[no-untyped-call, unused-ignore]
            for first in range(0, len(span), _CHUNK):
                file.write(self.read(span, first, first + _CHUNK).tobytes())


@contextmanager
def bit_store() -> Iterator[BitStore]:
    try:
        with TemporaryFile() as file:
            yield BitStore(file)
    except OSError as error:
        raise InputError(f"cannot keep the bits in a temporary file: {error.strerror}") from error
