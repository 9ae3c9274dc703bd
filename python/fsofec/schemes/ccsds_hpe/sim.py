"""Simulating the link, with a photon counter or a photodiode."""

import math
from dataclasses import replace
from typing import ClassVar

import numpy as np

from ... import bindings
from ...arrays import Bits, Integers, Reals, Samples
from ...bindings import photons
from ...channel.air import Air
from ...channel.counter import from_db
from ...codes.monte_carlo import random_bits
from ...errors import InputError, blaming
from ...link import Link
from ...sim.limits import Limits
from ...sim.simulation import Simulation
from ...sim.trials import Trial, WaveformTrial, channel_seed, receive_words
from .capacity import counting_capacity, gaussian_capacity, least_db
from .link import HpeLink, hpe_link

# With less background or noise than this share of a pulse, the LLRs are sure enough.
_LEAST_NOISE = 1e-6
_TABLE_STEP_DB = 0.25
_TABLE_REACH_DB = 25


def _stretch(link: Link, least: int) -> int:
    """Long enough that emptying the interleaver is the smaller part of the work."""
    return max(least, 2 * (link.framing.span_frames - 1))


class SymbolTrial(Trial):
    """One value a slot, with the timing and the levels known, and a symbol's repeats added."""

    def __init__(self, link: Link, air: Air, snr_db: float, clock_offset_ppm: float) -> None:
        if clock_offset_ppm:
            raise InputError("a clock offset needs --level waveform")
        self._link = link = hpe_link(link)
        self._fades, copies = not air.turbulence.is_calm, link.slots.repeat
        with blaming("channel"):
            fading = air.turbulence, air.coherence_time
            self._fading = bindings.FadingChannel(link.symbol_rate, 1, math.inf, *fading)
        self._counter = None
        if air.counter:
            self._height, background = from_db(snr_db), air.counter.background
            with blaming("the photon counter"):
                self._counter = photons.Counter(1 / copies, self._height, background, 0, 0, 0)
            self._noise = max(background, _LEAST_NOISE * self._height)
        else:
            self._noise = link.signal.power * 10 ** (-snr_db / 10) / copies
            self._photodiode = bindings.FadingChannel(1, 1, -10 * math.log10(2 * self._noise))
        self._encoder, self._decoder = link.codec.encoder(), link.codec.decoder()

    @classmethod
    def lacks(cls, air: Air) -> str:
        is_ideal = air.counter is None or air.counter.is_ideal
        return air.faults.options or "--jitter or --dead-time" * (not is_ideal)

    @classmethod
    def codewords(cls, link: Link) -> int:
        return _stretch(link, 40)

    def _gains(self, codewords: int) -> Samples:
        """A row for each frame, with the gain of each symbol after the marker."""
        link, frames = self._link, codewords + self._link.format.delay
        ones = np.ones(frames * link.frame_symbols, np.float32)
        gains = self._fading.process(ones)[1] if self._fades else ones
        means = gains.reshape(frames, -1, link.slots.repeat).mean(axis=2)
        return np.asarray(means[:, -link.code.symbols :])

    def _llrs(self, codeword: Bits, gains: Samples) -> Samples:
        code = self._link.code
        bits = codeword.reshape(code.symbols, -1)
        light = np.zeros((code.symbols, code.order), np.float32)
        light[np.arange(code.symbols), bits @ (1 << np.arange(bits.shape[1]))[::-1]] = gains
        if self._counter:
            seen = self._counter.process(light, False)
            slopes = np.log1p(self._height * gains / self._noise)
        else:
            seen = self._photodiode.process(light.ravel())[0]
            slopes = gains / max(self._noise, _LEAST_NOISE)
        return np.asarray(seen.reshape(light.shape) * slopes[:, None], np.float32).ravel()

    def run(self, seed: int, codewords: int) -> Integers:
        link = self._link
        self._fading.restart(channel_seed(seed))
        (self._counter or self._photodiode).restart(channel_seed(channel_seed(seed)))
        words = random_bits(seed, codewords * link.k).reshape(codewords, link.k)
        gains, places, rows = self._gains(codewords), np.arange(link.code.symbols), link.rows
        delays = places % rows * (link.format.delay // max(rows - 1, 1))
        errors = []
        for index, word in enumerate(words):
            llrs = self._llrs(self._encoder.encode(word), gains[index + delays, places])
            errors.append(np.count_nonzero(self._decoder.decode(llrs)[0] ^ word))
        return np.array(errors, np.int64)


class DetectorTrial(WaveformTrial):
    """The whole receiver. From a photon counter it gets time tags."""

    def __init__(self, link: Link, air: Air, snr_db: float, clock_offset_ppm: float) -> None:
        self._tags_link = link.for_time_tags() if air.counter else None
        if air.counter:
            air = replace(air, counter=replace(air.counter, gives_times=True))
        super().__init__(link, air, snr_db, clock_offset_ppm)

    @classmethod
    def codewords(cls, link: Link) -> int:
        return _stretch(link, 100)

    def _through(self, words: Bits) -> Bits:
        if (link := self._tags_link) is None:
            return super()._through(words)
        # The times are stretched and not the samples, which would blur the pulses' edges.
        stretch = self._samples_per_symbol / link.samples_per_symbol
        times = self._channel.through(link.waveform([words], link.samples_per_symbol))
        gaps = np.diff(np.concatenate([[0.0], *times])) * stretch
        return receive_words(link, [gaps.astype(np.float32)] * bool(len(gaps)), len(words))


def _capacity(link: HpeLink, air: Air, level_db: float) -> float:
    order, copies, level = link.slots.ppm_order, link.slots.repeat, 10 ** (level_db / 10)
    if air.counter:
        return counting_capacity(order, copies * level, copies * air.counter.background)
    return gaussian_capacity(order, math.sqrt(copies * level / link.signal.power))


class HpeSimulation(Simulation):
    levels: ClassVar = {"symbol": SymbolTrial, "waveform": DetectorTrial}

    def limits(self, link: Link, air: Air, snrs: Reals) -> Limits:
        """Those of a detector with no jitter and no dead time."""
        own = hpe_link(link)
        bits = own.k / own.code.symbols
        steady = least_db(lambda level_db: _capacity(own, air, level_db), bits)
        limits = replace(Limits.unknown(snrs), capacity_snr_db=steady)
        if air.turbulence.is_calm or math.isnan(steady):
            return limits
        from ...sim.gains import LOG_GAINS, codeword_gains, gain_distribution  # SciPy is slow.

        grid = steady + np.arange(-_TABLE_REACH_DB, _TABLE_REACH_DB, _TABLE_STEP_DB)
        table = [_capacity(own, air, level_db) for level_db in grid]
        # Photons go with the gain, and an SNR with its square.
        gains_db = LOG_GAINS * (10 if air.counter else 20) / math.log(10)

        def by_gain(level_db: float) -> Reals:
            return np.asarray(np.interp(level_db + gains_db, grid, table, left=0))

        weights = gain_distribution(air.turbulence)
        faded = least_db(lambda level_db: float(weights @ by_gain(level_db)), bits)
        limits = replace(limits, capacity_snr_db=faded)
        if not (air.has_memory and len(snrs)):
            return limits
        paths = codeword_gains(own.span_seconds, own.code.symbols, air)
        outages = np.array([np.mean(paths @ by_gain(level_db) < bits) for level_db in snrs])
        # A rate that rests on fewer than ten paths is mostly chance.
        return replace(limits, outage=np.where(outages * paths.shape[0] >= 10, outages, math.nan))


SIMULATION = HpeSimulation()
