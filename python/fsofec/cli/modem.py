"""fsofec live modem"""

from typing import Annotated

from typer import Option

from . import console, options
from .live_options import (
    Amplitude,
    Antenna,
    Frequency,
    From,
    Gain,
    StatusAddress,
    Subdev,
    To,
    ZmqTags,
)

_PANEL_SECONDS = 0.1


def modem(
    tun: Annotated[
        str | None, Option(metavar="NAME", help="Make this network interface. Needs CAP_NET_ADMIN.")
    ] = None,
    address: Annotated[
        list[str] | None, Option(metavar="CIDR", help="The interface's address, as 10.9.0.1/24.")
    ] = None,
    mtu: Annotated[
        int | None, Option(help="The interface's longest packet. Default: 1500.")
    ] = None,
    udp: Annotated[
        str | None, Option(metavar="[HOST:]PORT", help="Instead, carry the datagrams sent here.")
    ] = None,
    udp_to: Annotated[
        str | None,
        Option(metavar="[HOST:]PORT", help="Deliver to here. Default: the last sender to --udp."),
    ] = None,
    to: To = "5555",
    source: From = "5556",
    latency: Annotated[
        float | None, Option(metavar="SECONDS", help="It bounds the span. Default: 0.25.")
    ] = None,
    fixed: Annotated[
        bool, Option("--fixed", help="Do not adapt: send at code.rate and interleaver.span.")
    ] = False,
    link: options.Link = "resilient",
    overrides: options.Overrides = None,
    zmq_tags: ZmqTags = True,
    frequency: Frequency = 0.0,
    gain: Gain = None,
    antenna: Antenna = None,
    subdev: Subdev = None,
    amplitude: Amplitude = 0.5,
    rx_frequency: Annotated[
        float | None, Option(metavar="HZ", help="For --from. Default: --frequency.")
    ] = None,
    rx_gain: Annotated[
        float | None, Option(metavar="DB", help="For --from, as --gain is for --to.")
    ] = None,
    rx_antenna: Annotated[str | None, Option(help="For --from, as --antenna is for --to.")] = None,
    rx_subdev: Annotated[str | None, Option(help="For --from. Default: --subdev.")] = None,
    status: StatusAddress = None,
    json: options.Json = False,
) -> None:
    """Carry packets both ways, with repeats, at a rate that follows the weather."""
    from ..link.loading import load_as
    from ..live import running
    from ..live.devices import Tuning
    from ..live.endpoints import feed, open_outlet
    from ..live.inbox import Inbox
    from ..live.packet_port import open_port
    from ..schemes.resilient.link import ResilientLink
    from ..schemes.resilient.modem import panel
    from ..schemes.resilient.modem.core import ModemCore
    from ..schemes.resilient.modem.live import LiveModem

    opening = open_port(tun, address or [], mtu, udp, udp_to)
    loaded = load_as(ResilientLink, link, overrides or ())
    if rx_frequency is None:
        rx_frequency = frequency
    sending = Tuning(frequency, gain, antenna, subdev, amplitude)
    receiving = Tuning(rx_frequency, rx_gain, rx_antenna, rx_subdev or subdev)
    inbox = Inbox(loaded.received_rate)
    live = LiveModem(ModemCore(loaded, latency, fixed), inbox, console.warn)
    with (
        running.on_interrupt(inbox.close),
        opening as port,
        open_outlet(to, loaded, sending, zmq_tags) as outlet,
        feed(source, loaded, receiving, inbox),
        console.panel(panel.panel, panel.line, running.STATUS_SECONDS) as show,
        running.reporting(live.status, show, status, _PANEL_SECONDS),
    ):
        live.run(outlet, port)
    console.result(live.status(), panel.totals, json)
