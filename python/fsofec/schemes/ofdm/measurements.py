"""The SNR of each carrier in a user's captures."""

import numpy as np

from ...arrays import Reals
from ...captures.recording import Recording
from ...errors import InputError
from ...offline.recover import decode
from ...progress import Progress
from ...receive.frame_log import FrameLog
from ...receive.reception import Reception
from .link import OfdmLink


def carrier_snrs(logs: list[FrameLog]) -> Reals | None:
    """As ratios. Each recording has its own gain, so it is measured alone and weighed by frames."""
    heard = [log.measurements for log in logs if log.measurements["frames"]]
    if not heard:
        return None
    ratios = [totals["signal"] / totals["noise"] for totals in heard]
    return np.asarray(np.average(ratios, axis=0, weights=[totals["frames"] for totals in heard]))


def measure_carriers(link: OfdmLink, parts: list[Recording], progress: Progress) -> Reals:
    reception = Reception(link)
    decode(reception, parts, progress)
    if (snrs := carrier_snrs(reception.logs)) is None:
        raise InputError(
            f"{parts[0].capture.path} shows no training symbols of {link}; "
            "`fsofec rx` says what may be wrong"
        )
    return np.asarray(np.maximum(snrs, 1e-6))
