"""Where a live receiver puts what arrives."""

import os
import socket
import stat
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from .. import result_stream
from ..arrays import Samples
from ..captures.writers import files_of
from ..captures.writers.plain import sigmf_metadata
from ..captures.writers.waveform import Waveform
from ..errors import InputError
from ..files import atomic_output, check_output
from .running import udp_address


class Output:
    """A file, standard output ("-"), UDP datagrams, or nowhere. Use it as a context."""

    def __init__(self, path: Path | None, udp: str | None) -> None:
        if path is not None and udp is not None:
            raise InputError("give --output or --udp, not both")
        if path is not None and str(path) != "-":
            check_output(path)
        self.takes_bytes = path is not None
        self.closed_by_reader = False
        self._path = path
        self._stack = ExitStack()
        self._file: BinaryIO | None = None
        self._written = 0
        self._address = None if udp is None else udp_address(udp)
        self._socket = self._stack.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))

    def __enter__(self) -> "Output":
        return self

    def __exit__(self, *_error: object) -> None:
        self._stack.close()  # What has arrived is kept, whatever went wrong.

    def write(self, data: bytes | memoryview) -> None:
        if self._address is not None:
            with suppress(OSError):  # As on any network, a datagram may go nowhere.
                self._socket.sendto(data, self._address)
        elif self._path is not None and not self.closed_by_reader:
            try:
                self._write_to(self._path, data)
                self._written += len(data)
            except BrokenPipeError:
                self.closed_by_reader = True
            except OSError as error:
                raise InputError(f"cannot write {self._path}: {error.strerror}") from error

    def start_again(self) -> int:
        """Take back what was written. Returns the bytes that stay, as they do in a pipe."""
        if self._file is not None and stat.S_ISREG(os.fstat(self._file.fileno()).st_mode):
            self._file.seek(0)
            self._written = self._file.truncate()
        return self._written

    def _write_to(self, path: Path, data: bytes | memoryview) -> None:
        """A file is opened late, so that receiving nothing leaves an older one alone."""
        if str(path) == "-":
            result_stream.write(data)
            return
        if self._file is None:
            self._file = self._stack.enter_context(
                self._stack.enter_context(atomic_output(path)).open("wb")
            )
        self._file.write(data)
        self._file.flush()


@contextmanager
def recorded(
    chunks: Iterator[Samples], path: Path | None, sample_rate: float, link_record: object = None
) -> Iterator[Iterator[Samples]]:
    """The same chunks, which are also saved as SigMF if there is a `path`."""
    if path is None:
        yield chunks
        return
    if path.suffix not in (".sigmf-meta", ".sigmf-data"):
        raise InputError(
            f"--record writes SigMF, so its name must end in .sigmf-meta, not {path.name}"
        )
    data_path, meta_path = files_of(path)
    failure = None
    with (
        atomic_output(meta_path) as meta,
        atomic_output(data_path) as data,
        data.open("wb") as file,
    ):
        described = Waveform(iter(()), 0, ("volts",), False, sample_rate, 0, link_record)
        meta.write_bytes(sigmf_metadata(described))

        def saving() -> Iterator[Samples]:
            for samples in chunks:
                file.write(samples.tobytes())
                yield samples

        try:
            yield saving()
        except InputError as error:
            if not file.tell():
                raise
            failure = error  # What came before a device failed is kept.
    if failure is not None:
        raise failure
