"""NumPy .npy: one channel, or a column for each channel."""

import io
import warnings

from numpy.lib import format as npy_format

from ...errors import InputError
from ..meaning import lies_on_its_side
from ..source import Contents, Source, numbered
from ..traces import Stored
from .variables import Variable, first_column_axis


def matches(source: Source) -> bool:
    return source.head.startswith(b"\x93NUMPY")


def read(source: Source) -> Contents:
    head = io.BytesIO(source.head)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if npy_format.read_magic(head) == (1, 0):  # type: ignore[no-untyped-call, unused-ignore]
                parse = npy_format.read_array_header_1_0
            else:
                parse = npy_format.read_array_header_2_0
            shape, by_column, dtype = parse(head)  # type: ignore[no-untyped-call, unused-ignore]
    except Exception as error:  # NumPy passes on whatever Python's tokenizer raises.
        raise InputError("its .npy header is truncated or damaged") from error
    if dtype.kind not in "biufc":
        raise InputError(f"it holds {dtype}, not numbers")
    if len(shape) not in (1, 2) or min(shape) < 0:
        raise InputError(f"its shape is {shape}; a capture has a column for each channel")
    if 0 in shape:
        raise InputError("it holds no samples")
    samples, channels = (*shape, 1)[:2]
    start, width = head.tell(), dtype.itemsize
    source.require(start, samples * channels * width)
    notes = []
    if samples == 1 or lies_on_its_side(samples, channels):
        samples, channels, by_column = channels, samples, not by_column
        if channels > 1:
            notes.append(f"the array's shape is {shape}, so each row was taken as a channel")
    names = numbered(channels)
    gap, stride = (samples * width, width) if by_column else (width, channels * width)
    columns = [
        Stored(source.file, start + index * gap, samples, dtype, stride=stride)
        for index in range(channels)
    ]
    has_axis, rate = False, None
    if channels > 1 and samples > 2:
        array = Variable("channel 0", samples, channels, columns.__getitem__)
        has_axis, rate = first_column_axis(array, notes)
    if has_axis:
        notes.append("channel 0 only rises, so it was taken as the time")
    traces = [[column] for column in columns]
    return Contents("NumPy", names[has_axis:], traces[has_axis:], rate, notes)
