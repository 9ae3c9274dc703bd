"""National Instruments' TDMS, through npTDMS, which applies the file's own scaling."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from ...errors import InputError
from ..source import Contents, Source
from ..traces import Samples, Sliced
from .variables import Setting, Variable, contents_of


def matches(source: Source) -> bool:
    return source.head.startswith(b"TDSm")


@contextmanager
def _guarded() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # Its parser raises whatever a damaged field leads to.
        raise InputError(f"it is a truncated or damaged TDMS file ({error})") from error


def _take(channel: Any, part: slice) -> Samples:  # noqa: ANN401
    with _guarded():
        values = np.asarray(channel[part])
    if len(values) != part.stop - part.start:
        raise InputError("it is a truncated or damaged TDMS file")
    return values


def _settings(path: str, properties: dict[str, object]) -> Iterator[Setting]:
    for key, value in properties.items():
        if isinstance(value, str | int | float):
            yield Setting(f"{path}/{key}", value)


def _items(file: Any, size: int) -> Iterator[Variable | Setting]:  # noqa: ANN401
    yield from _settings("", file.properties)
    for group in file.groups():
        yield from _settings(group.name, group.properties)
        for channel in group.channels():
            name = f"{group.name}/{channel.name}"
            if len(channel) > size:
                raise InputError(f"its header claims more samples for {name} than the file holds")
            if len(channel) and channel.dtype.kind in "iufc":
                column = Sliced(partial(_take, channel), len(channel), channel.dtype.kind == "c")
                yield Variable(name, len(channel), 1, [column].__getitem__)
                yield from _settings(name, channel.properties)


def read(source: Source) -> Contents:
    try:
        from nptdms import TdmsFile
        from nptdms.log import log_manager
    except ImportError as error:
        raise InputError(
            "a TDMS file needs the tdms extra: pip install 'gr-fsofec[tdms]'; or save it as .lvm"
        ) from error
    log_manager.set_level(logging.ERROR)
    with _guarded():
        file = TdmsFile.open(source.file)
        items = list(_items(file, source.size))
        is_cut = file.file_status.incomplete_final_segment
    if not any(isinstance(item, Variable) for item in items):
        raise InputError("it is a TDMS file with no channel of samples")
    contents = contents_of("TDMS", items)
    if is_cut:
        contents.warnings.append("its writer did not finish, so it was read to its end")
    return contents
