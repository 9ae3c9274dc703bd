"""The options that describe a photon counter, for every command that takes them."""

from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

from typer import Option

from .groups import Command, with_group

# The simulator is slow to import, and help must be quick.
if TYPE_CHECKING:
    from ..channel.counter import CounterOptions

    GivenCounter: TypeAlias = CounterOptions
else:
    GivenCounter = object

Photons = Annotated[
    float | None, Option(metavar="N", help="Count photons instead: their mean in a lit slot.")
]
Background = Annotated[
    float | None, Option(metavar="N", help="With --photons: stray photons in each slot.")
]
Jitter = Annotated[
    float | None, Option(metavar="SECONDS", help="With --photons: the r.m.s. error of their times.")
]
DeadTime = Annotated[
    float | None, Option(metavar="SECONDS", help="With --photons: blind so long after each.")
]


def _options(
    background: Background = None, jitter: Jitter = None, dead_time: DeadTime = None
) -> None:
    """Only its signature is used."""


def _made(**options: Any) -> GivenCounter:  # noqa: ANN401
    from ..channel.counter import CounterOptions

    return CounterOptions(**options)


def with_counter(command: Command) -> Command:
    """Shows the options in place of the command's parameter `counter`, and fills that from them."""
    return with_group(command, "counter", _options, _made)
