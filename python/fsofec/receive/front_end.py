"""What the front end for pulses did during a reception."""

from typing import Any

from ..units import quantity
from .frame_log import FrameLog

# Data and noise alone set a stage to work now and then.
_NOTABLE_SHARE, _NOTABLE_ERASURES = 0.3, 1e-4


def front_end_results(logs: list[FrameLog]) -> dict[str, Any] | None:
    """The key `front_end` of `fsofec rx --json`. Shares are of all the samples."""
    total = max(sum(log.samples for log in logs), 1)
    heard = [(log.front_end, log) for log in logs if log.front_end]
    if not heard:
        return None
    shares = [
        {
            "equalized_fraction": status.equalized_fraction,
            "wander_fraction": status.clock.wander_fraction,
            "baseline_fraction": status.interference.baseline_fraction,
            "erased_fraction": status.interference.erased_fraction,
        }
        for status, _ in heard
    ]
    weights = [log.samples / total for _, log in heard]
    result: dict[str, Any] = {
        key: sum(own[key] * weight for own, weight in zip(shares, weights, strict=True))
        for key in shares[0]
    }
    status, log = max(heard, key=lambda pair: pair[1].samples)
    tones = sorted(status.interference.tones, key=lambda tone: -tone.amplitude)
    result["tones"] = [
        {"frequency": tone.frequency * log.sample_rate, "amplitude": tone.amplitude}
        for tone in tones
        if tone.fraction > _NOTABLE_SHARE
    ]
    return result


def describe_front_end(result: dict[str, Any] | None) -> list[str]:
    """One line, or none if it had nothing to cure."""
    if result is None:
        return []
    tones, erased = result["tones"], result["erased_fraction"]
    cures = ["equalized"] * (result["equalized_fraction"] > _NOTABLE_SHARE)
    if tones:
        more = f" and {len(tones) - 1} more" * (len(tones) > 1)
        cures.append(f"removed a tone of {quantity(tones[0]['frequency'], 'Hz')}{more}")
    cures += ["levelled the baseline"] * (result["baseline_fraction"] > _NOTABLE_SHARE)
    cures += [f"erased {100 * erased:.2g}% of the pulses"] * (erased > _NOTABLE_ERASURES)
    cures += ["followed wander"] * (result["wander_fraction"] > _NOTABLE_SHARE)
    return [f"front end: {', '.join(cures)}"] * bool(cures)
