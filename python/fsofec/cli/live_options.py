"""The options that the live commands share."""

from typing import Annotated

from typer import Option

_ENDPOINTS = "a ZeroMQ port or address, uhd:ARGS, soapy:ARGS or audio:DEVICE."
To = Annotated[str, Option("--to", metavar="ENDPOINT", help=f"Where samples go: {_ENDPOINTS}")]
From = Annotated[
    str, Option("--from", metavar="ENDPOINT", help=f"Where they come from: {_ENDPOINTS}")
]
ZmqTags = Annotated[
    bool, Option(help='Number the samples, as "Pass Tags" does, so that losses can be counted.')
]
StatusAddress = Annotated[
    str | None, Option("--status", metavar="PORT", help="Publish the status as JSON over ZeroMQ.")
]
Frequency = Annotated[float, Option(metavar="HZ", help="A radio's tuning; 0 for LFTX and LFRX.")]
Gain = Annotated[float | None, Option(metavar="DB", help="A radio's gain.")]
Antenna = Annotated[str | None, Option(help="A radio's antenna port.")]
Subdev = Annotated[str | None, Option(help="A USRP's subdevice: A:A, or A:0 on an X300.")]
Amplitude = Annotated[float, Option(help="A device's peak, as a share of full scale.")]
