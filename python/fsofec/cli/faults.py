"""The options that describe a bench's faults, for every command that takes them."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

from typer import Option

from .groups import Command, with_group

# The simulator is slow to import, and help must be quick.
if TYPE_CHECKING:
    from ..channel.faults import FaultOptions

    GivenFaults: TypeAlias = FaultOptions
else:
    GivenFaults = object

Bandwidth = Annotated[
    float | None, Option(metavar="HZ", help="A one-pole low-pass that is 3 dB down here.")
]
Response = Annotated[
    Path | None,
    Option(metavar="FILE", help="The answer to one lit slot; with no rate, one value a slot."),
]
Lamp = Annotated[
    str | None, Option(metavar="HZ:AMPLITUDE", help="Light that is a sine; the signal is 0 to 1.")
]
Dimmer = Annotated[
    str | None, Option(metavar="HZ:HEIGHT[:DUTY]", help="Light that is a square wave.")
]
Tone = Annotated[str | None, Option(metavar="HZ:AMPLITUDE", help="A sine that the wires pick up.")]
Spikes = Annotated[
    str | None,
    Option(metavar="PER_SECOND:HEIGHT:DECAY_SECONDS", help="Spikes at random times."),
]
ShotNoise = Annotated[
    float | None,
    Option(metavar="K", help="Multiply the noise's variance by 1 + K times the light."),
]
Wander = Annotated[
    str | None, Option(metavar="HZ:SLOTS", help="The timing swings so far either way, as a sine.")
]


def _response(bandwidth: Bandwidth = None, response: Response = None) -> None:
    """Only its signature is used."""


def _faults(
    bandwidth: Bandwidth = None,
    response: Response = None,
    lamp: Lamp = None,
    dimmer: Dimmer = None,
    tone: Tone = None,
    spikes: Spikes = None,
    shot_noise: ShotNoise = None,
    wander: Wander = None,
) -> None:
    """Only its signature is used."""


def _made(**options: Any) -> GivenFaults:  # noqa: ANN401
    from ..channel.faults import FaultOptions

    return FaultOptions(**options)


def with_faults(command: Command) -> Command:
    """Shows the options in place of the command's parameter `faults`, and fills that from them."""
    return with_group(command, "faults", _faults, _made)


def with_response(command: Command) -> Command:
    """The same, with only --bandwidth and --response."""
    return with_group(command, "faults", _response, _made)
