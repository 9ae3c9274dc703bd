"""All that the front end finds in a capture."""

import math
from dataclasses import dataclass
from typing import Any

from ...link.keying import OOK, Keying
from ..survey import Survey
from .interferers import Interferer, interferers
from .response import Response, measure_response
from .trial import Trial, try_front_end
from .wander import Wander, measure_wander

# In dB: what equalizing gains, and what is lost even so. Sampling alone costs up to 1 dB.
_LEAST_GAIN, _LEAST_LOSS = 1.2, 2.0
# What is left of spikes and steps tilts a spectrum by about so much.
_LEFTOVER_DB = 3.0
# Above this SNR no code has errors, so a loss matters little.
_AMPLE_DB = 18.0


@dataclass(frozen=True)
class Impairments:
    trial: Trial
    response: Response | None
    interferers: list[Interferer]
    wander: Wander | None

    @property
    def is_distorted(self) -> bool:
        """There is intersymbol interference enough to matter."""
        response = self.response
        if response is None:
            return False
        before, after, flat = (
            min(own, _AMPLE_DB) for own in (response.before_db, response.after_db, response.flat_db)
        )
        has_leftovers = response.pulse is None and any(
            own.kind != "tone" for own in self.interferers
        )
        margin = _LEFTOVER_DB * has_leftovers
        return after - before > _LEAST_GAIN + margin or flat - after > _LEAST_LOSS + margin

    @property
    def any(self) -> bool:
        return bool(self.is_distorted or self.interferers or self.wander)


def measure_impairments(
    seen: Survey,
    slot_rate: float,
    keying: Keying = OOK,
    subcarrier: float = 0.0,
    random_share: float = 1.0,
) -> Impairments | None:
    """None if the capture is too short. `random_share` of the slots are not pilots."""
    if (trial := try_front_end(seen, slot_rate, keying, subcarrier)) is None:
        return None
    wander = measure_wander(trial)
    response = measure_response(trial, random_share, wander is None or wander.was_followed)
    return Impairments(trial, response, interferers(trial, seen), wander)


def impairment_results(found: Impairments | None) -> dict[str, Any]:
    """Their keys in `fsofec analyze --json`."""
    response, wander = (found.response, found.wander) if found else (None, None)
    return {
        "unequalized_snr_db": response.before_db if response else math.nan,
        "bandwidth": response.bandwidth if response else math.nan,
        "interference": [vars(own) for own in found.interferers] if found else [],
        "wander": wander and {"peak": wander.peak, "frequency": wander.frequency},
    }
