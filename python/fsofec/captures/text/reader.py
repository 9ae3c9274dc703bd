"""Time-and-volts CSV."""

import numpy as np

from ...errors import InputError
from ..source import Contents, Progress, Source, rate_of
from ..traces import in_memory


def read(source: Source, progress: Progress) -> Contents:
    try:
        table = np.loadtxt(source.path, delimiter=",", skiprows=1, ndmin=2)
    except ValueError as error:
        raise InputError("it is in no known format") from error
    progress(1.0)
    interval = np.polyfit(np.arange(len(table)), table[:, 0], 1)[0]
    return Contents("text", ["volts"], [[in_memory(table[:, -1])]], rate_of(interval))
