"""fsofec scope"""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from ..files import check_output, make_folder
from . import console, options
from .awg import DEFAULT_TIMEOUT, ChannelNumber, Resource, Timeout


def scope(
    resource: Resource,
    output: options.Output,
    link: options.Link = options.DEFAULT_LINK,
    overrides: options.Overrides = None,
    channel: ChannelNumber = 1,
    count: Annotated[
        int,
        Option(
            min=0, metavar="N", help="Capture until complete, at most N times; 0: with no limit."
        ),
    ] = 1,
    save: Annotated[
        Path | None, Option(metavar="FOLDER", help="Keep each capture here, for fsofec rx.")
    ] = None,
    raw: options.Raw = False,
    reference: Annotated[
        Path | None, Option(help="The payload that was sent, to count errors against.")
    ] = None,
    dialect: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="keysight, keysight-infiniium, tektronix or rigol; default: by *IDN?.",
        ),
    ] = None,
    timeout: Timeout = DEFAULT_TIMEOUT,
    json: options.Json = False,
) -> None:
    """Get the payload from an oscilloscope. Exits with 1 if it is incomplete."""
    from ..instruments.acquire import Acquisition
    from ..instruments.dialects import SCOPES
    from ..link import load_link
    from ..receive.reception import Reception
    from ..receive.results import describe, left_out, results
    from ..transport.payload_format import read_message

    if save is not None:
        make_folder(save)
    check_output(output, *filter(None, [reference]))
    loaded = load_link(link, overrides)
    sent = read_message(loaded, reference, raw) if reference else None
    reception = Reception(loaded, raw, keep_words=sent is not None)
    acquisition = Acquisition(reception, save, console.progress, console.note)
    with SCOPES.open(resource, dialect, channel, timeout) as (instrument, identity):
        acquisition.run(instrument, resource, count, output)
    for warning in left_out(reception):
        console.warn(warning)
    result = results(reception, sent)
    if json:
        console.print_json(result | {"instrument": identity, "captures": acquisition.captures})
    else:
        console.say("\n".join(describe(reception, result, output)))
    raise Exit(0 if result["complete"] else 1)
