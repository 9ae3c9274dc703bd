"""Which recording speaks for a reception."""

from ...receive.frame_log import FrameLog
from ...receive.reception import Reception


def best_log(reception: Reception) -> FrameLog:
    return max(reception.logs, key=lambda log: log.measurements.markers)
