"""Rigol .wfm, whose many undocumented layouts the rigolwfm package knows."""

import contextlib
import io

import numpy as np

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
    try:
        with contextlib.redirect_stderr(io.StringIO()), np.errstate(all="ignore"):
            channels = [
                channel
                for channel in Wfm.from_file(str(source.path)).channels
                if channel.volts is not None and len(channel.volts)
            ]
            volts = [np.asarray(channel.volts, np.float32) for channel in channels]
    except Exception as error:  # Its parsers raise whatever a damaged field leads to.
        raise InputError(f"it is a truncated or damaged Rigol .wfm ({error})") from error
    rates = {rate_of(channel.seconds_per_point) for channel in channels}
    if len(rates) != 1:
        raise InputError("it holds no analog channel, or channels with different sample rates")
    names = [f"CH{channel.channel_number}" for channel in channels]
    traces = [[Sliced(values.__getitem__, len(values))] for values in volts]
    contents = Contents("Rigol WFM", names, traces, rates.pop())
    if source.head.startswith(_DS1000Z):
        contents.warnings.append(
            "volts from a DS1000Z .wfm can be about 14% high; use its CSV export to measure levels"
        )
    return contents
