"""fsofec awg"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..errors import blaming
from . import console, options

DEFAULT_TIMEOUT = 10.0

Resource = Annotated[str, Argument(help="The VISA name, such as TCPIP::HOST::INSTR.")]
ChannelNumber = Annotated[int, Option("--channel", metavar="N", help="The instrument's channel.")]
Timeout = Annotated[float, Option(metavar="SECONDS", help="The longest wait for the instrument.")]


def awg(
    resource: Resource,
    waveform: Annotated[Path, Argument(help="A file that fsofec tx wrote.")],
    on: Annotated[
        bool, Option("--on", help="Switch the output on. Without this it is left off.")
    ] = False,
    channel: ChannelNumber = 1,
    sample_rate: Annotated[float | None, Option(metavar="HZ", help="Default: the file's.")] = None,
    amplitude: Annotated[
        float | None, Option(metavar="VOLTS", help="On level less off level; default: the file's.")
    ] = None,
    offset: Annotated[
        float | None, Option(metavar="VOLTS", help="The off level; default: the file's.")
    ] = None,
    dialect: Annotated[
        str | None, Option(metavar="NAME", help="keysight, tektronix or rigol; default: by *IDN?.")
    ] = None,
    timeout: Timeout = DEFAULT_TIMEOUT,
    json: options.Json = False,
) -> None:
    """Load a waveform into a generator, to play in a loop."""
    from ..instruments.dialects import AWGS
    from ..instruments.waveform import read_waveform

    with console.progress("reading") as progress:
        wanted = read_waveform(waveform, sample_rate, amplitude, offset, progress)
    with (
        AWGS.open(resource, dialect, channel, timeout) as (generator, identity),
        blaming(resource),
        console.progress("loading") as progress,
    ):
        loaded = generator.load(wanted, on, progress)
    if json:
        console.print_json(
            {
                "instrument": identity,
                "samples": loaded.samples,
                "sample_rate": loaded.sample_rate,
                "amplitude": loaded.span,
                "offset": loaded.low,
                "output_on": on,
            }
        )
    else:
        console.say(
            f"{identity}: {loaded.samples:,} samples at {loaded.sample_rate / 1e6:g} MS/s, "
            f"from {loaded.low:g} V to {loaded.low + loaded.span:g} V\n"
            f"output {channel} is {'ON' if on else 'off; --on switches it on'}"
        )
