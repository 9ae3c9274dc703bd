"""fsofec channel"""

import math
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..files import check_output
from . import console, options


def channel(
    waveform: Annotated[Path, Argument(help="A waveform of intensity 0 to 1, as tx writes.")],
    output: options.Output,
    snr_db: Annotated[float | None, Option(help="Default: no noise.")] = None,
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
    link: options.Link = options.DEFAULT_LINK,
    overrides: options.Overrides = None,
    sample_rate: options.SampleRate = None,
    sample_type: options.SampleType = None,
    input_channel: options.Channel = None,
    json: options.Json = False,
) -> None:
    """Pass a waveform through simulated turbulence and noise."""
    from ..captures import open_capture
    from ..link import load_link
    from ..offline.impair import impair
    from ..offline.stretch import stretches
    from ..sim.air import Air, FadingOptions

    check_output(output, waveform)
    loaded = load_link(link, overrides)
    fading = FadingOptions(
        si, log_normal, rytov, alpha, beta, cn2, distance, wavelength, trace, trace_rate
    )
    air = Air(fading.turbulence(), coherence_time, seed)
    capture = open_capture(waveform, sample_type=sample_type)
    parts = stretches(capture, input_channel, sample_rate, loaded.sample_rate, console.warn)
    snr = math.inf if snr_db is None else snr_db
    with console.progress("fading") as progress:
        warnings = impair(parts, output, loaded, air, snr, progress)
    for warning in (*capture.warnings, *warnings):
        console.warn(warning)
    samples, index = parts[0].samples, air.turbulence.scintillation_index
    if json:
        console.print_json(
            {
                "samples": samples,
                "sample_rate": parts[0].sample_rate,
                "snr_db": snr,
                "scintillation_index": index,
            }
        )
    else:
        console.say(
            f"{output}: {samples:,} samples, SNR {snr:g} dB, scintillation index {index:.4g}"
        )
