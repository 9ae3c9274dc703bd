"""Whole receivers, from samples in memory to words: seconds of signal for each CPU second."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import registry
from ..arrays import Bits
from ..bindings import Turbulence
from ..channel.air import Air
from ..channel.faults import Faults
from ..channel.model import channel_for
from ..link import Link, load_link
from ..registry import DEFAULT_LINK
from ..sim.trials import receive_words
from .cases import Case, Work
from .decoders import random_words

_SAMPLES = 30e6
_SLOW = Faults(bandwidth=1.5e6)
_EVERY_STAGE = replace(_SLOW, lamp=(45e3, 3), spikes=(1e4, 10, 0.12e-6), wander=(1e3, 1))
# The default link at 20 dB: label, overrides and faults.
_FRONT_END: tuple[tuple[str, list[str], Faults], ...] = (
    ("off", ["receiver.equalizer=off"], Faults()),
    ("nothing to cure", [], Faults()),
    ("a slow LED", [], _SLOW),
    ("slow LED, lamp, spikes and wander", [], _EVERY_STAGE),
)


def received(
    link: Link, snr_db: float, si: float = 0.0, faults: Faults | None = None
) -> tuple[Bits, NDArray[Any]]:
    """Random words in frames, and the samples that bring them with the clock 50 ppm off."""
    samples_a_frame = link.frame_seconds * link.received_rate * link.signal.receive_streams
    frames = min(math.ceil(_SAMPLES / samples_a_frame), 2000) + 2 * (link.framing.span_frames - 1)
    words = random_words(link.k, frames * link.frame_words).reshape(
        frames, link.frame_words, link.k
    )
    air = Air(Turbulence.from_si(si), faults=faults or Faults())
    channel = channel_for(link, air, link.sample_rate, snr_db)
    sent = link.waveform([[words]], link.samples_per_symbol / (1 + 50e-6))
    return words, np.concatenate(list(channel.through(sent)))


def _receiving(
    name: str, overrides: Sequence[str], snr_db: float, si: float, faults: Faults | None = None
) -> Work:
    link = load_link(name, [*overrides, "receiver.threads=1"])
    words, samples = received(link, snr_db, si, faults)
    decoded = [words]

    def run() -> None:
        decoded[0] = receive_words(link, [samples], len(words))

    def error_rate() -> float:
        return float((decoded[0] != words).any(axis=2).mean())

    return Work(len(samples) / link.received_rate, run, error_rate, len(words) * link.frame_words)


def cases() -> Iterator[Case]:
    for own in registry.benchmarks():
        si = own.scintillation_index
        label = f"{own.label or own.link}, {own.snr_db:g} dB" + f", SI {si:g}" * (si > 0)
        work = partial(_receiving, own.link, own.overrides, own.snr_db, si)
        yield Case("link", label, "x real time", work)
    for label, overrides, faults in _FRONT_END:
        work = partial(_receiving, DEFAULT_LINK, overrides, 20.0, 0.0, faults)
        yield Case("front end", label, "x real time", work)
