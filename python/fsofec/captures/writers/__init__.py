"""Writing waveforms. The file's ending picks the format."""

import itertools
import math
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ...errors import InputError
from ...files import atomic_output
from ..traces import Samples
from . import awg, matlab, plain, wav
from .waveform import Waveform

Writer = Callable[[BinaryIO, Waveform], None]


@dataclass(frozen=True)
class Format:
    write: Writer
    many_channels: bool = False
    holds_complex: bool = False
    holds_rate: bool = True
    needs_rate: bool = False
    needs_range: bool = False
    minimum: int = 1
    granularity: int = 1


def _instrument(write: Writer, minimum: int, granularity: int, needs_rate: bool = False) -> Format:
    return Format(
        write,
        holds_rate=needs_rate,
        needs_rate=needs_rate,
        needs_range=True,
        minimum=minimum,
        granularity=granularity,
    )


_SIGMF = Format(plain.write_raw, many_channels=True, holds_complex=True)
_FORMATS = {
    ".npy": Format(plain.write_npy, many_channels=True, holds_complex=True, holds_rate=False),
    ".sigmf-meta": _SIGMF,
    ".sigmf-data": _SIGMF,
    ".sigmf": Format(plain.write_sigmf_archive, many_channels=True, holds_complex=True),
    ".f32": Format(plain.write_raw, holds_rate=False),
    ".csv": Format(plain.write_csv, many_channels=True),
    ".mat": Format(matlab.write_mat, many_channels=True),
    ".wav": Format(wav.write_wav, many_channels=True, needs_rate=True, needs_range=True),
    ".i16": Format(awg.write_int16, holds_rate=False, needs_range=True),
    # Each minimum and granularity suits all the instruments that take the format.
    ".wfmx": _instrument(awg.write_tektronix_wfmx, 4800, 2, needs_rate=True),
    ".wfm": _instrument(awg.write_tektronix_wfm, 1920, 64, needs_rate=True),
    ".arb": _instrument(awg.write_keysight_arb, 32, 1, needs_rate=True),
    ".bin": _instrument(awg.write_keysight_bin, 320, 192),
    ".bin8": _instrument(awg.write_keysight_bin8, 1280, 256),
}


def format_for(path: Path) -> Format:
    ending = Path(path).suffix.lower()
    if ending not in _FORMATS:
        raise InputError(f"cannot write {path}: its ending must be one of {', '.join(_FORMATS)}")
    return _FORMATS[ending]


def holds_volts(path: Path) -> bool:
    """Whether a file written with this ending reads back in the volts that went in."""
    ending = path.suffix.lower()
    # A format of limited range is scaled to fit, and only two of those record how.
    return ending in (".wfmx", ".arb") or (ending in _FORMATS and not _FORMATS[ending].needs_range)


def files_of(path: Path) -> list[Path]:
    """The file that takes the samples, then the one for metadata if the format has two."""
    if format_for(path) is _SIGMF:
        return [path.with_suffix(".sigmf-data"), path.with_suffix(".sigmf-meta")]
    return [path]


def _in_volts(
    chunks: Iterable[Samples], samples: int, amplitude: float, offset: float
) -> Iterator[Samples]:
    count = 0
    for chunk in chunks:
        if len(chunk) == 0:
            continue
        block: Samples = np.asarray(chunk, np.complex64 if np.iscomplexobj(chunk) else np.float32)
        if (amplitude, offset) != (1, 0):
            block = np.float32(offset) + np.float32(amplitude) * block
        count += len(block)
        if count > samples:
            raise InputError(f"the waveform has more than the stated {samples:,} samples")
        yield block.reshape(len(block), -1)
    if count < samples:
        raise InputError(f"the waveform has {count:,} samples, not the stated {samples:,}")


def _measure_range(waveform: Waveform, spool: BinaryIO) -> None:
    """Set `low` and `high`, parking the blocks in `spool` so that memory stays flat."""
    waveform.low, waveform.high = math.inf, -math.inf
    for block in waveform.blocks:
        if not np.isfinite(block).all():
            raise InputError("the waveform has samples that are not finite numbers")
        waveform.low = min(waveform.low, float(block.min()))
        waveform.high = max(waveform.high, float(block.max()))
        spool.write(np.ascontiguousarray(block).data)
    spool.seek(0)
    channels = len(waveform.names)
    pieces = iter(lambda: spool.read(4 * channels * (2**18 // channels + 1)), b"")
    waveform.blocks = (np.frombuffer(piece, np.float32).reshape(-1, channels) for piece in pieces)


def write_waveform(
    path: Path,
    chunks: Iterable[Samples],
    *,
    samples: int,
    sample_rate: float | None,
    amplitude: float = 1.0,
    offset: float = 0.0,
    marker_samples: int = 0,
    channels: Sequence[str] | None = None,
    link_record: object = None,
) -> tuple[str, ...]:
    """Writes samples to a file for a waveform generator or another program.

    A sample x becomes offset + amplitude * x volts. Nothing is clipped: a format of limited range
    is scaled to fit. The file appears only once it is whole. Returns a tuple of notes for the user,
    such as a scale that the file cannot store.

    Args:
        path: The file. Its ending picks the format, such as .sigmf-meta, .npy, .csv, .mat, .wav or
            .wfmx; docs/captures.md lists them all.
        chunks: The samples, as an iterable of arrays. Each is a vector, or has a column for each
            channel.
        samples: How many samples each channel has, in all the chunks together.
        sample_rate: Samples per second, or None if the format needs no rate.
        amplitude (default 1.0): The volts for each unit of x.
        offset (default 0.0): The volts for an x of 0.
        marker_samples (default 0): For how many samples from the start the marker is on, in formats
            that have one.
        channels (default None): A name for each column. None means "volts" for one, and "ch0",
            "ch1" ... for more.
        link_record (default None): A capture's attribute of that name, which describes its link.
            SigMF stores it.
    """
    path = Path(path)
    file_format = format_for(path)
    if sample_rate is None and file_format.needs_rate:
        raise InputError(f"cannot write {path}: the format needs a rate; give --sample-rate")
    if sample_rate is not None and not 0 < sample_rate < math.inf:
        raise InputError(f"the sample rate must be a positive number, not {sample_rate}")
    if not (0 < abs(amplitude) < 1e9 and abs(offset) < 1e9):
        raise InputError(f"an amplitude of {amplitude} V at an offset of {offset} V is impossible")
    if samples < 1:
        raise InputError(f"cannot write {path}: there are no samples")
    if marker_samples < 0:
        raise InputError(f"the marker cannot last {marker_samples} samples")

    with ExitStack() as stack:
        data, *metadata = [stack.enter_context(atomic_output(file)) for file in files_of(path)]
        blocks = _in_volts(chunks, samples, amplitude, offset)
        first = next(blocks)
        width = first.shape[1]
        names = channels or (["volts"] if width == 1 else [f"ch{i}" for i in range(width)])
        if len(names) != width:
            raise InputError(f"{len(names)} channel names were given for {width} channels")
        if np.iscomplexobj(first) and not file_format.holds_complex:
            raise InputError(f"cannot write {path}: complex samples need .npy or .sigmf-meta")
        if width > 1 and not file_format.many_channels:
            raise InputError(
                f"cannot write {path}: the format holds one channel, and there are {width} "
                f"({', '.join(names)}); choose one with --channel, or write .npy"
            )
        waveform = Waveform(
            itertools.chain([first], blocks),
            int(samples),
            tuple(names),
            np.iscomplexobj(first),
            None if sample_rate is None else float(sample_rate),
            min(int(marker_samples), int(samples)),
            link_record,
        )
        if file_format.needs_range:
            folder = data.parent if data.name != path.name else None
            _measure_range(waveform, stack.enter_context(tempfile.TemporaryFile(dir=folder)))
        with data.open("wb") as file:
            file_format.write(file, waveform)
        if metadata:
            metadata[0].write_bytes(plain.sigmf_metadata(waveform))
    return tuple(waveform.notes)
