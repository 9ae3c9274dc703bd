"""The findings on an incomplete reception, without slowing one that mostly worked."""

from typing import Any

from ..captures.recording import Cut, Recording
from ..progress import ProgressBar
from ..receive.front_end import describe_front_end
from ..receive.reception import Reception
from .failures import failure_findings
from .payload import payload_findings

# So many codewords with so few failures show that the samples are sound.
_SOUND_CODEWORDS = 1000
_SOUND_FAILED_SHARE = 0.05
_HEAD_SAMPLES = 1 << 24


def explain(
    reception: Reception, parts: list[Recording], result: dict[str, Any], bar: ProgressBar
) -> list[str]:
    """A second pass over the samples takes longer than decoding them, so it is a last resort."""
    codewords, failed = reception.codewords, reception.failed_codewords
    all_heard = all(log.on_air.any() for log in reception.logs)
    is_sound = (
        all_heard and codewords >= _SOUND_CODEWORDS and failed <= _SOUND_FAILED_SHARE * codewords
    )
    if is_sound and result["front_end"] and not describe_front_end(result["front_end"]):
        return failure_findings(reception.logs) + payload_findings(reception)
    from .diagnose import diagnose

    # Frames from the very start show that the signal is there, so the start can stand for the rest.
    if codewords >= _SOUND_CODEWORDS and all(
        log.on_air[:1].any() and log.position[0] < log.link.frame_slots for log in reception.logs
    ):
        parts = [Cut.of(part, 0, _HEAD_SAMPLES) for part in parts]

    diagnosis = diagnose(reception, parts, bar)
    diagnosis.correct(result)
    return diagnosis.findings
