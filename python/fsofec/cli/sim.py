"""fsofec sim"""

from dataclasses import asdict
from typing import Annotated, Literal

from typer import Option

from . import console, options


def sim(
    snr_db: Annotated[str, Option(metavar="A[:B:STEP]", help="One SNR or a range of them.")],
    si: options.Si = None,
    log_normal: options.LogNormal = False,
    rytov: options.Rytov = None,
    alpha: options.Alpha = None,
    beta: options.Beta = None,
    cn2: options.Cn2 = None,
    distance: options.Distance = None,
    wavelength: options.Wavelength = 1550e-9,
    trace: options.Trace = None,
    trace_rate: options.TraceRate = None,
    coherence_time: options.CoherenceTime = 1e-3,
    seed: options.Seed = 0,
    level: Annotated[
        Literal["symbol", "waveform"], Option(help="waveform adds clock recovery and frame sync.")
    ] = "symbol",
    clock_offset_ppm: Annotated[
        float, Option(help="At waveform level: the sender's clock error.")
    ] = 0.0,
    codewords: Annotated[
        int, Option(min=1, metavar="MAX", help="The most for each SNR.")
    ] = 100_000,
    errors: Annotated[
        int, Option(min=0, metavar="ENOUGH", help="Stop at so many block errors; 0: never.")
    ] = 100,
    workers: Annotated[int | None, Option(min=1, max=1024, help="Default: every core.")] = None,
    link: options.Link = options.DEFAULT_LINK,
    overrides: options.Overrides = None,
    json: options.Json = False,
) -> None:
    """Measure a link's error rates by simulation."""
    from ..link import load_link
    from ..sim.air import Air, FadingOptions
    from ..sim.sweep import Point, Sweep, snr_range

    fading = FadingOptions(
        si, log_normal, rytov, alpha, beta, cn2, distance, wavelength, trace, trace_rate
    )
    air = Air(fading.turbulence(), coherence_time, seed)
    sweep = Sweep(
        load_link(link, overrides), air, level, codewords, errors, workers, clock_offset_ppm
    )
    points: list[Point] = []
    for snr in snr_range(snr_db):
        with console.progress(f"{snr:g} dB") as progress:
            points.append(sweep.point(snr, progress))
        if not json:
            console.say(f"{Point.HEADING}\n{points[0]}" if len(points) == 1 else str(points[-1]))
    if json:
        console.print_json({"points": [asdict(point) for point in points]})
