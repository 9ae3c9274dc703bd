"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Option

from .. import registry

DEFAULT_LINK = registry.DEFAULT_LINK

Json = Annotated[bool, Option("--json", help="Print the result as one JSON object.")]
Link = Annotated[str, Option("--link", help="A built-in link or a TOML profile.")]
Overrides = Annotated[
    list[str] | None,
    Option("--set", metavar="SECTION.KEY=VALUE", help="Override one key of the profile."),
]
SampleRate = Annotated[
    float | None,
    Option(
        "--sample-rate", metavar="HZ", help="The capture's rate, if it states none or a wrong one."
    ),
]
SampleType = Annotated[
    str | None,
    Option("--sample-type", metavar="TYPE", help="Read as raw samples: float32, int16, uint8, ..."),
]
Channel = Annotated[
    str | None,
    Option("--channel", metavar="NAME", help="The capture's channel; default: the first."),
]
Report = Annotated[
    Path | None, Option("--report", metavar="X.html", help="Write a self-contained HTML report.")
]
Output = Annotated[Path, Option("--output", "-o", help="The file to write.")]
Raw = Annotated[
    bool,
    Option("--raw", help="Plain bits padded with 01, or a standard's own frames: no segments."),
]

R0 = Annotated[
    float | None,
    Option("--r0", metavar="METRES", help="mdm links: phase screens of this Fried parameter."),
]
CoherenceTime = Annotated[
    float,
    Option(
        metavar="SECONDS", help="Lag at which the autocovariance is 1/e; 0: independent symbols."
    ),
]
Seed = Annotated[int, Option(min=0, max=2**64 - 1, metavar="N", help="For noise and fading.")]


def with_r0(overrides: list[str] | None, r0: float | None) -> list[str]:
    """`--r0` is short for a key of the profile."""
    return [*(overrides or ()), *([] if r0 is None else [f"channel.r0={r0!r}"])]
