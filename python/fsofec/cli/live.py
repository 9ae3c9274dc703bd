"""fsofec live tx|channel|rx|modem"""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option, Typer

from ..errors import InputError
from . import console, options
from .command import Command
from .counter import GivenCounter, Photons, with_counter
from .fading import Fading, with_fading
from .faults import GivenFaults, with_faults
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
from .modem import modem

app = Typer(help="Run a link in real time.", no_args_is_help=True, rich_markup_mode=None)


@app.command(cls=Command)
def tx(
    payload: Annotated[
        Path | None, Argument(help="A file, or - for standard input. Default: idle.")
    ] = None,
    udp: Annotated[
        str | None, Option(metavar="[HOST:]PORT", help="Send the datagrams that arrive here.")
    ] = None,
    repeat: Annotated[int, Option(min=0, help="Passes of a file; 0 goes on until Ctrl-C.")] = 0,
    to: To = "5555",
    link: options.Link = options.DEFAULT_LINK,
    overrides: options.Overrides = None,
    zmq_tags: ZmqTags = True,
    frequency: Frequency = 0.0,
    gain: Gain = None,
    antenna: Antenna = None,
    subdev: Subdev = None,
    amplitude: Amplitude = 0.5,
    status: StatusAddress = None,
    json: options.Json = False,
) -> None:
    """Transmit a file, standard input or UDP datagrams."""
    from ..live import running, wording
    from ..live.devices import Tuning
    from ..live.endpoints import open_outlet
    from ..live.sources import Source
    from ..live.transmitter import LiveTransmitter

    loaded = running.live_link(link, overrides)
    transmitter = LiveTransmitter(loaded, Source(loaded, payload, udp, repeat))
    with (
        running.on_interrupt(transmitter.stop),
        open_outlet(
            to, loaded, Tuning(frequency, gain, antenna, subdev, amplitude), zmq_tags
        ) as outlet,
        running.reporting(
            transmitter.status, lambda now: console.status(wording.transmitter_line(now)), status
        ),
    ):
        transmitter.run(outlet)
    console.result(transmitter.status(), wording.transmitter_line, json)


@app.command(cls=Command)
@with_fading
@with_faults
@with_counter
def channel(
    *,
    source: From = "5555",
    to: To = "5556",
    snr_db: Annotated[float | None, Option(help="Default: no noise.")] = None,
    photons: Photons = None,
    counter: GivenCounter,
    fading: Fading,
    faults: GivenFaults,
    coherence_time: options.CoherenceTime = 1e-3,
    seed: options.Seed = 0,
    link: options.Link = options.DEFAULT_LINK,
    overrides: options.Overrides = None,
    zmq_tags: ZmqTags = True,
    status: StatusAddress = None,
    json: options.Json = False,
) -> None:
    """Stand between tx and rx as turbulent, noisy air."""
    from ..channel.air import Air
    from ..channel.counter import level_db
    from ..channel.model import channel_for
    from ..live import running, wording
    from ..live.devices import Tuning
    from ..live.endpoints import feed, open_outlet
    from ..live.inbox import Inbox
    from ..live.relay import inbox_status, relay

    loaded = running.live_link(link, overrides)
    detector = counter.counter(photons is not None)
    air = Air(fading.turbulence(), coherence_time, seed, faults=faults.faults(), counter=detector)
    simulated = channel_for(loaded, air, loaded.sample_rate, level_db(snr_db, photons))
    inbox = Inbox(loaded.sample_rate)
    with (
        running.on_interrupt(inbox.close),
        open_outlet(to, loaded, Tuning(), zmq_tags) as outlet,
        running.reporting(
            lambda: inbox_status(inbox),
            lambda now: console.status(wording.samples_line(now)),
            status,
        ),
        feed(source, loaded, Tuning(), inbox),
    ):
        relay(inbox, simulated, outlet)
    console.result(inbox_status(inbox), wording.samples_line, json)


@app.command(cls=Command)
def rx(
    output: Annotated[
        Path | None,
        Option("--output", "-o", help="A file, or - for standard output. Ends when it is whole."),
    ] = None,
    udp: Annotated[
        str | None, Option(metavar="[HOST:]PORT", help="Send the datagrams on to here.")
    ] = None,
    source: From = "5555",
    record: Annotated[
        Path | None, Option(metavar="X.sigmf-meta", help="Save the samples for rx.")
    ] = None,
    link: options.Link = options.DEFAULT_LINK,
    overrides: options.Overrides = None,
    frequency: Frequency = 0.0,
    gain: Gain = None,
    antenna: Antenna = None,
    subdev: Subdev = None,
    status: StatusAddress = None,
    json: options.Json = False,
) -> None:
    """Receive, with a status line. Exits with 1 if the output is incomplete."""
    from ..link.carried import record_of
    from ..live import running, wording
    from ..live.devices import Tuning
    from ..live.endpoints import feed
    from ..live.inbox import Inbox
    from ..live.outputs import Output, recorded
    from ..live.receiver import LiveReceiver

    if json and str(output) == "-":
        raise InputError("--json and the payload cannot both go to standard output; use --status")
    loaded = running.live_link(link, overrides)
    inbox = Inbox(loaded.received_rate)
    opened = Output(output, udp)
    feeding = feed(source, loaded, Tuning(frequency, gain, antenna, subdev), inbox)
    with (
        running.on_interrupt(inbox.close),
        opened,
        recorded(
            inbox.chunks(), record, loaded.received_rate, record and record_of(loaded)
        ) as chunks,
    ):
        receiver = LiveReceiver(loaded, inbox, chunks, console.warn)
        with (
            running.reporting(
                receiver.status,
                lambda now: console.status(wording.receiver_line(loaded, now)),
                status,
            ),
            feeding,
        ):
            receiver.run(opened)
    results, totals = receiver.results(), partial(wording.receiver_totals, receiver.reception)
    if str(output) == "-":
        console.note(totals(results))
    else:
        console.result(results, totals, json)
    raise Exit(0 if (results["complete"] if output else results["codewords"]) else 1)


app.command(cls=Command)(modem)
