"""Choosing a resilient link's rate and span for a channel, from mutual information."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from scipy import optimize, special

from ...channel.air import Air
from ...codes.qc_ldpc import RATES
from ...errors import InputError
from ...link.loading import load_as
from ...sim.gains import codeword_gains, gain_distribution
from ...sim.pulse_limits import Information
from ...transport.segments import SegmentLayout
from .distortion import Distortion
from .link import ResilientLink
from .thresholds import waterfall_llrs

# Estimating the channel costs 0.1 dB, and edges that fall between samples 0.3 dB.
_RECEIVER_LOSS_DB = 0.4
_SNR_RANGE_DB = (-20.0, 80.0)


@dataclass(frozen=True)
class Goal:
    snr_db: float
    latency: float
    bler: float
    margin_db: float

    def __post_init__(self) -> None:
        if not _SNR_RANGE_DB[0] <= self.snr_db <= _SNR_RANGE_DB[1]:
            raise InputError(f"the SNR must be from -20 to 80 dB, not {self.snr_db:g}")
        if not 1e-4 <= self.bler <= 0.5:
            raise InputError(f"--bler must be from 1e-4 to 0.5, not {self.bler:g}")
        if not 0 <= self.margin_db <= 30:
            raise InputError(f"--margin-db must be from 0 to 30, not {self.margin_db:g}")


@dataclass(frozen=True)
class Plan:
    link: ResilientLink
    rate: str
    predicted_bler: float
    needed_snr_db: float  # For the goal's BLER; infinite if no SNR will do.
    meets_goal: bool
    equalized_snr_db: float  # What the response leaves of the goal's SNR.

    @property
    def throughput(self) -> float:
        """A file's bits a second."""
        return 8 * SegmentLayout(self.link.k).payload / self.link.frame_seconds


class Forecast:
    """A codeword fails if the mean information over its span is less than its code needs."""

    def __init__(self, link: ResilientLink, air: Air, distortion: Distortion, bler: float) -> None:
        self._distortion = distortion
        self._information = Information()
        if air.has_memory:
            self._gains = codeword_gains(
                link.span_seconds, link.n, air, round(max(16 / bler, 2000))
            )
        else:
            self._gains = gain_distribution(air.turbulence)[None]

    def bler(self, rate: str, snr_db: float) -> float:
        half, above = self._information(waterfall_llrs(rate))[0]
        mean_llrs = self._distortion.mean_llrs(snr_db - _RECEIVER_LOSS_DB)
        held = self._gains @ self._information(mean_llrs)[0]
        return float(special.ndtr((half - held) / (above - half)).mean())

    def needed_snr_db(self, rate: str, bler: float) -> float:
        if self.bler(rate, _SNR_RANGE_DB[1]) > bler:
            return math.inf
        return float(
            optimize.brentq(lambda snr: self.bler(rate, snr) - bler, *_SNR_RANGE_DB, xtol=0.01)
        )


def plan(name: str, overrides: list[str], air: Air, distortion: Distortion, goal: Goal) -> Plan:
    """The highest rate that meets the goal with its margin, and then the shortest such span."""

    def link_with(rate: str, frames: int) -> ResilientLink:
        keys = [f"code.rate={rate}", f"interleaver.span={frames * frame_seconds:.5g}"]
        return load_as(ResilientLink, name, [*overrides, *keys])

    def works(forecast: Forecast, rate: str) -> bool:
        return forecast.bler(rate, goal.snr_db - goal.margin_db) <= goal.bler

    @cache
    def forecast(halvings: int) -> Forecast:
        return Forecast(link_with(RATES[0], longest >> halvings), air, distortion, goal.bler)

    given = load_as(ResilientLink, name, overrides)
    frame_seconds, longest = given.frame_seconds, given.spread_within(goal.latency)
    by_speed = sorted(RATES, key=Fraction, reverse=True)
    rate = next((rate for rate in by_speed if works(forecast(0), rate)), by_speed[-1])
    meets_goal = works(forecast(0), rate)
    shorter = range(1, longest.bit_length() if meets_goal else 1)
    halvings = bisect_left(shorter, True, key=lambda times: not works(forecast(times), rate))
    chosen = forecast(halvings)
    predicted = chosen.bler(rate, goal.snr_db), chosen.needed_snr_db(rate, goal.bler)
    return Plan(
        link_with(rate, longest >> halvings),
        rate,
        *predicted,
        meets_goal,
        distortion.snr_db(goal.snr_db),
    )
