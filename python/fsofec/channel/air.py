"""The channel between the two ends, as the command line describes it."""

import math
from dataclasses import dataclass, field

from ..bindings import FadingChannel, Turbulence
from ..errors import blaming
from ..link import Link
from .counter import Counter
from .faults import Faults


@dataclass(frozen=True)
class Air:
    turbulence: Turbulence = field(default_factory=Turbulence)
    coherence_time: float = 1e-3
    seed: int = 0
    # The name of a model in the link's own [channel], which fades each frame anew.
    own_fading: str = ""
    faults: Faults = field(default_factory=Faults)
    counter: Counter | None = None

    @property
    def has_memory(self) -> bool:
        """Errors come in bursts."""
        return self.fade_seconds > 0 or bool(self.own_fading)

    @property
    def fade_seconds(self) -> float:
        """How long a fade may last. A trace keeps its own pace, which is not known."""
        fading = self.turbulence
        if self.own_fading:
            return 0.0
        own = math.inf if fading.trace_rate else self.coherence_time
        return max(own if fading.scintillation_index > 0 else 0.0, fading.pointing_time)

    def fading_channel(self, link: Link, sample_rate: float, snr_db: float) -> FadingChannel:
        """Fading and noise alone. `ChannelModel.channel` has the faults too."""
        with blaming("channel"):
            return FadingChannel(
                sample_rate,
                sample_rate / link.slot_rate,
                pulse_snr_db(link, snr_db),
                self.turbulence,
                self.coherence_time,
                self.seed,
            )


def pulse_snr_db(link: Link, snr_db: float) -> float:
    """What to ask of a channel, which expects a power of 1/2."""
    return snr_db - 10 * math.log10(2 * link.signal.power)
