"""What a scheme gives the simulator."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import ClassVar

from .. import registry
from ..arrays import Reals
from ..captures.recording import Recording
from ..channel.air import Air
from ..codes.monte_carlo import CodedPath
from ..errors import InputError
from ..link import Link
from ..link.pulsed import pulsed
from ..progress import Progress
from .limits import Limits
from .trials import Trial, WaveformTrial


@dataclass(frozen=True)
class DesignPoint:
    """Where `construct` is to measure a polar code's bit channels."""

    # The user's, if one was given; else the default, and that of the profile's own code.
    snr_db: float | None
    default_snr_db: float
    profile_snr_db: float
    capture: Callable[[Link], list[Recording]] | None
    progress: Progress


@dataclass(frozen=True)
class DesignPath:
    """If `alike`, all bits of a codeword meet the same channel. `facts` are for `--json`."""

    path: CodedPath
    snr_db: float
    alike: bool = True
    facts: Mapping[str, object] = field(default_factory=dict)


class Simulation:
    """By default, a link is simulated with its own transmitter, channel and receiver."""

    levels: ClassVar[Mapping[str, type[Trial]]] = {"waveform": WaveformTrial}

    def limits(self, link: Link, air: Air, snrs: Reals) -> Limits:
        return Limits.unknown(snrs)

    def design_path(self, link: Link, air: Air, point: DesignPoint) -> DesignPath:
        raise InputError(f"construct cannot measure on a link of the {link.scheme} scheme")


class PulseSimulation(Simulation):
    """For links that key bits onto pulses of two levels."""

    def limits(self, link: Link, air: Air, snrs: Reals) -> Limits:
        from .pulse_limits import pulse_limits  # SciPy is slow to import.

        return Limits.unknown(snrs) if air.counter else pulse_limits(pulsed(link), air, snrs)


def simulation_of(link: Link) -> Simulation:
    found: Simulation = registry.part_of(link.scheme, "sim", Simulation())
    return found
