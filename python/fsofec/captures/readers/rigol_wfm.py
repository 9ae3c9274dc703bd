"""Rigol .wfm, whose many undocumented layouts the rigolwfm package knows."""

import contextlib
import gc
import io
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from ...arrays import Samples
from ...errors import InputError
from ..source import Contents, Source, rate_of
from ..traces import Sliced

# rigolwfm holds the whole file in memory, several times over.
_MAX_BYTES = 2**30
_DS1000Z, _DHO = b"\x01\xff\xff\xff", b"\x02\0\0\0"
_SIGNATURES = (b"\xa5\xa5\0\0", b"\xa1\xa5\0\0", b"\xa5\xa5\xa4\x01", b"\xa5\xa5\x38\0", _DS1000Z)


def matches(source: Source) -> bool:
    # Many files start as the DHO's do, so that signature needs the ending too.
    is_dho = source.head.startswith(_DHO) and source.path.suffix.lower() == ".wfm"
    return is_dho or source.head.startswith(_SIGNATURES)


def _channels(parse: Callable[[str], Any], path: str) -> list[tuple[str, float, Samples]] | str:
    """Each channel's name, step and volts, or what is wrong. Nothing of rigolwfm's is kept."""
    try:
        with contextlib.redirect_stderr(io.StringIO()), np.errstate(all="ignore"):
            return [
                (
                    f"CH{each.channel_number}",
                    each.seconds_per_point,
                    np.array(each.volts, np.float32),
                )
                for each in parse(path).channels
                if each.volts is not None and len(each.volts)
            ]
    except Exception as error:  # Its parsers raise whatever a damaged field leads to.
        return str(error)


def read(source: Source) -> Contents:
    try:
        from RigolWFM.wfm import Wfm
    except ImportError as error:
        raise InputError(
            "a Rigol .wfm needs the rigolwfm extra: pip install 'gr-fsofec[rigolwfm]'; "
            "or save the capture as .bin or CSV"
        ) from error
    if source.size > _MAX_BYTES:
        raise InputError(f"a Rigol .wfm may have up to {_MAX_BYTES:,} bytes; save it as .bin")
    with warnings.catch_warnings():
        # rigolwfm leaves the file open in a reference cycle, to warn at some later collection.
        warnings.simplefilter("ignore", ResourceWarning)
        channels = _channels(Wfm.from_file, str(source.path))
        gc.collect()
    if isinstance(channels, str):
        raise InputError(f"it is a truncated or damaged Rigol .wfm ({channels})")
    rates = {rate_of(step) for _, step, _ in channels}
    if len(rates) != 1:
        raise InputError("it holds no analog channel, or channels with different sample rates")
    names = [name for name, _, _ in channels]
    traces = [[Sliced(values.__getitem__, len(values))] for _, _, values in channels]
    contents = Contents("Rigol WFM", names, traces, rates.pop())
    if source.head.startswith(_DS1000Z):
        contents.warnings.append(
            "volts from a DS1000Z .wfm can be about 14% high; use its CSV export to measure levels"
        )
    return contents
