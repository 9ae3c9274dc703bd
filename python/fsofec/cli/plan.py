"""fsofec plan"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ..errors import InputError
from ..files import check_output
from . import console, options
from .fading import Fading, with_fading
from .faults import GivenFaults, with_response


@with_fading
@with_response
def plan(
    *,
    capture: Annotated[
        Path | None, Argument(help="Any two-level signal that has crossed the link.")
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="X.toml", help="The profile to write.")
    ] = None,
    snr_db: Annotated[
        float | None, Option(help="With a flat response. Default: the capture's.")
    ] = None,
    latency: Annotated[float, Option(metavar="SECONDS", help="The most that you can bear.")] = 0.5,
    bler: Annotated[float, Option(help="The share of codewords that may fail.")] = 1e-3,
    margin_db: Annotated[float, Option(help="How much lower the SNR may turn out.")] = 1.0,
    fading: Fading,
    coherence_time: options.CoherenceTime = 1e-3,
    faults: GivenFaults,
    link: options.Link = "resilient",
    overrides: options.Overrides = None,
    sample_rate: options.SampleRate = None,
    sample_type: options.SampleType = None,
    channel: options.Channel = None,
    json: options.Json = False,
) -> None:
    """Choose the resilient link's rate and span. Exits with 1 if none meets the goal."""
    from ..captures import open_capture
    from ..captures.recording import recordings
    from ..channel.air import Air
    from ..channel.fading import FadingOptions
    from ..link.loading import load_as
    from ..schemes.resilient import plan_output
    from ..schemes.resilient.distortion import Distortion
    from ..schemes.resilient.link import ResilientLink
    from ..schemes.resilient.plan import Goal, plan

    if output:
        check_output(output, *filter(None, [capture, fading.trace, faults.response]))
    loaded = load_as(ResilientLink, link, overrides or ())
    loaded.spread_within(latency)
    air = Air(fading.turbulence(), coherence_time)
    air.fading_channel(loaded, loaded.sample_rate, 0.0)
    power = None
    if capture:
        if fading != FadingOptions():
            raise InputError("give a capture or the fading's options, not both")
        opened = open_capture(capture, sample_type=sample_type)
        parts = recordings(opened, channel, sample_rate, None, console.warn)
        measured = plan_output.measured(parts, loaded, console.progress, console.warn)
        air, power = measured.air, measured.power
        snr_db = measured.snr_db if snr_db is None else snr_db
        for warning in opened.warnings:
            console.warn(warning)
    if snr_db is None:
        raise InputError("give a capture, or --snr-db with the fading")
    goal = Goal(snr_db, latency, bler, margin_db)
    chosen = plan(link, overrides or [], air, Distortion.of(loaded, faults.faults(), power), goal)
    description = plan_output.describe(chosen, air, goal)
    if output:
        plan_output.write_profile(chosen, description, output)
    if json:
        console.print_json(plan_output.results(chosen, air, goal))
    else:
        console.say(description + f"\nwrote {output}" * bool(output))
    raise Exit(0 if chosen.meets_goal else 1)
