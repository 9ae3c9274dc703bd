"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Option

DEFAULT_LINK = "terrestrial-polar"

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
