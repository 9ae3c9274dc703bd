"""FLAC, through soundfile, with full scale as 1."""

import numpy as np

from ...errors import InputError
from ..source import Contents, Source, numbered, scratch_file, stated_rate
from ..traces import Stored

_BLOCK_FRAMES = 1 << 16
# What libsndfile gives for a stream whose writer never set the length.
_UNKNOWN_FRAMES = 2**62


def matches(source: Source) -> bool:
    return source.head.startswith(b"fLaC")


def read(source: Source) -> Contents:
    try:
        import soundfile
    except (ImportError, OSError) as error:
        raise InputError(f"a FLAC file needs the soundfile package ({error})") from error
    scratch, frames = scratch_file(), 0
    try:
        with soundfile.SoundFile(source.path) as file:
            channels, rate, claimed = file.channels, file.samplerate, file.frames
            if claimed >= _UNKNOWN_FRAMES:
                raise InputError("its FLAC header gives no length; convert it with sox or flac")
            while len(block := file.read(_BLOCK_FRAMES, "float32")):
                scratch.write(block.data)
                frames += len(block)
    except soundfile.SoundFileError as error:
        cause = getattr(error, "error_string", error)
        raise InputError(f"it is a truncated or damaged FLAC file ({cause})") from error
    if frames < claimed:
        raise InputError(f"it is truncated: it holds {frames:,} of {claimed:,} samples")
    scratch.flush()
    traces = [
        [Stored(scratch, 4 * index, frames, np.dtype("f4"), stride=4 * channels)]
        for index in range(channels)
    ]
    return Contents("FLAC", numbered(channels), traces, stated_rate(rate))
