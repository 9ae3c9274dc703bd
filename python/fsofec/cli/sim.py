"""fsofec sim"""

import sys
from pathlib import Path
from typing import Annotated, Literal

from typer import Option

from ..errors import InputError
from . import console, options
from .counter import GivenCounter, with_counter
from .fading import Fading, with_fading
from .faults import GivenFaults, with_faults

Workers = Annotated[int | None, Option(min=1, max=1024, help="Default: every core.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run on this dask.distributed cluster.")
]


def clear_status() -> None:
    if sys.stderr.isatty():
        console.status("")


@with_fading
@with_faults
@with_counter
def sim(
    *,
    snr_db: Annotated[
        str | None, Option(metavar="A[:B:STEP]", help="One SNR or a range of them.")
    ] = None,
    osnr_db: Annotated[
        str | None, Option(metavar="A[:B:STEP]", help="mdm links: OSNR in 0.1 nm instead.")
    ] = None,
    photons: Annotated[
        str | None,
        Option(metavar="A[:B:STEP]", help="Count photons instead: their mean in a lit slot."),
    ] = None,
    counter: GivenCounter,
    fading: Fading,
    faults: GivenFaults,
    r0: options.R0 = None,
    coherence_time: options.CoherenceTime = 1e-3,
    seed: options.Seed = 0,
    level: Annotated[
        Literal["symbol", "waveform"] | None,
        Option(help="waveform adds the whole receiver. Default: symbol, or waveform with a fault."),
    ] = None,
    clock_offset_ppm: Annotated[
        float, Option(help="At waveform level: the sender's clock error.")
    ] = 0.0,
    codewords: Annotated[
        int, Option(min=1, max=10**15, metavar="MAX", help="The most for each SNR.")
    ] = 100_000,
    errors: Annotated[
        int,
        Option(min=0, max=10**15, metavar="ENOUGH", help="Stop at so many block errors; 0: never."),
    ] = 100,
    workers: Workers = None,
    scheduler: Scheduler = None,
    vary: Annotated[
        list[str] | None,
        Option(
            metavar="KEY=A,B,C",
            help="A curve for each value of a profile's section.key, a channel option or link.",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        Option(metavar="DIR", help="Save tables and a plot here, and go on from earlier counts."),
    ] = None,
    link: options.Link = options.DEFAULT_LINK,
    overrides: options.Overrides = None,
    json: options.Json = False,
) -> None:
    """Measure a link's error rates by simulation."""
    from ..report.sweep_tables import document, table_lines
    from ..sim.axes import Setup, osnr_offset, photon_range, snr_range
    from ..sim.runner import open_runner

    if [snr_db, osnr_db, photons].count(None) != 2:
        raise InputError("give one of --snr-db and --osnr-db, or --photons")
    if photons is not None:
        snrs = photon_range(photons)
    else:
        snrs = snr_range(snr_db or "") if osnr_db is None else snr_range(osnr_db, "--osnr-db")
    rest = (coherence_time, seed, level, clock_offset_ppm, codewords, errors, faults, counter)
    setup = Setup(link, options.with_r0(overrides, r0), fading, *rest, photons is not None)
    curves = setup.curves(vary or ())
    if osnr_db is not None:
        offset = osnr_offset(curves)
        snrs = [round(osnr - offset, 3) for osnr in snrs]
        console.note(f"the results are by SNR, which is the OSNR less {offset:.3f} dB")
    results = []
    with open_runner(out, workers, scheduler, console.status, sys.stderr.isatty()) as runner:
        for result in runner.run(curves, snrs):
            results.append(result)
            clear_status()
            if not json:
                console.say(table_lines(results))
    if json:
        console.print_json(document(results))
    if out is not None:
        from ..report.sweep_folder import write_sweep

        write_sweep(results, out)
