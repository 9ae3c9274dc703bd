"""The options that describe fading, for every command that takes them."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

from typer import Option

from .groups import Command, with_group

# The simulator is slow to import, and help must be quick.
if TYPE_CHECKING:
    from ..channel.fading import FadingOptions

    Fading: TypeAlias = FadingOptions
else:
    Fading = object

Si = Annotated[float | None, Option(help="Gamma-gamma fading of this scintillation index.")]
LogNormal = Annotated[bool, Option("--log-normal", help="With --si: log-normal fading instead.")]
Rytov = Annotated[float | None, Option(help="Gamma-gamma fading of this Rytov variance.")]
Alpha = Annotated[float | None, Option(help="Gamma-gamma fading with this alpha and --beta.")]
Beta = Annotated[float | None, Option(help="See --alpha.")]
Cn2 = Annotated[
    float | None, Option(help="Gamma-gamma fading from Cn2 in m^(-2/3) and --distance.")
]
Distance = Annotated[float | None, Option(metavar="METRES", help="See --cn2 and --visibility.")]
Wavelength = Annotated[float, Option(metavar="METRES", help="See --cn2 and --visibility.")]
Trace = Annotated[Path | None, Option(help="Fading from a file of measured intensities.")]
TraceRate = Annotated[float | None, Option(metavar="HZ", help="The trace's values a second.")]
PointingJitter = Annotated[
    float | None, Option(metavar="METRES", help="The beam sways: the deviation of each axis.")
]
BeamWidth = Annotated[
    float | None, Option(metavar="METRES", help="The beam's 1/e^2 radius at the receiver.")
]
Aperture = Annotated[float | None, Option(metavar="METRES", help="The aperture's radius.")]
PointingTime = Annotated[
    float | None, Option(metavar="SECONDS", help="The sway's correlation time. Default: 0.05.")
]
Visibility = Annotated[float | None, Option(metavar="METRES", help="Fog or haze, over --distance.")]


def _options(
    si: Si = None,
    log_normal: LogNormal = False,
    rytov: Rytov = None,
    alpha: Alpha = None,
    beta: Beta = None,
    cn2: Cn2 = None,
    distance: Distance = None,
    wavelength: Wavelength = 1550e-9,
    trace: Trace = None,
    trace_rate: TraceRate = None,
    pointing_jitter: PointingJitter = None,
    beam_width: BeamWidth = None,
    aperture: Aperture = None,
    pointing_time: PointingTime = None,
    visibility: Visibility = None,
) -> None:
    """Only its signature is used."""


def _made(**options: Any) -> Fading:  # noqa: ANN401
    from ..channel.fading import FadingOptions

    return FadingOptions(**options)


def with_fading(command: Command) -> Command:
    """Shows the options in place of the command's parameter `fading`, and fills that from them."""
    return with_group(command, "fading", _options, _made)
