"""The simulated channel of a DP-QPSK link."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...bindings import Random, mimo
from ...channel.air import Air
from ...channel.model import ChannelModel, OwnFading
from ...channel.stages import Channel, Stage
from ...errors import InputError, blaming
from ...link import Link
from .coupling import coupling_matrix
from .link import Columns, MdmLink, mdm_link


def impairments(link: MdmLink, sample_rate: float, snr_db: float) -> mimo.Impairments:
    """Those of the profile's [channel]."""
    optics, rate = link.optics, link.symbol_rate
    return mimo.Impairments(
        sample_rate / rate,
        snr_db,
        optics.isi,
        optics.frequency_offset / rate,
        optics.linewidth / rate,
    )


class ScreenChannel(Stage):
    """The screens and the coherent receivers' noise, in one pass. `matrix` is the latest.

    A screen lasts for `coherence_time` in whole frames, and then an independent one follows.
    """

    def __init__(
        self, link: MdmLink, sample_rate: float, snr_db: float, coherence_time: float, seed: int
    ) -> None:
        if not coherence_time >= 0:
            raise ValueError("the coherence time must not be negative")
        self._link = link
        self._impairments = impairments(link, sample_rate, snr_db)
        frames = max(1.0, np.rint(coherence_time / link.frame_seconds))
        self._hold = frames * link.frame_seconds * sample_rate if link.optics.r0 else math.inf
        self.restart(seed)

    def restart(self, seed: int) -> None:
        self._seeds = Random(seed).ahead(100)
        self.matrix = coupling_matrix(self._link, seed)
        self._channel = mimo.Channel(self.matrix, self._impairments, self._seeds.next())
        self._left = self._hold

    def process(self, samples: NDArray[Any]) -> Columns:
        pieces = []
        while len(samples) > math.ceil(min(self._left, len(samples))):
            count = math.ceil(self._left)
            pieces.append(self._channel.process(samples[:count]))
            samples, self._left = samples[count:], self._left - count + self._hold
            self.matrix = coupling_matrix(self._link, self._seeds.next())
            self._channel.set_matrix(self.matrix)
        self._left -= len(samples)
        last = self._channel.process(samples)
        return np.concatenate([*pieces, last]) if pieces else last


def refuse_fading(air: Air) -> None:
    if not air.turbulence.is_calm:
        raise InputError("this link's turbulence is a phase screen: give --r0, not a fading model")


class MdmChannelModel(ChannelModel):
    def channel(self, link: Link, air: Air, sample_rate: float, snr_db: float) -> Channel:
        refuse_fading(air)
        if air.faults:
            raise InputError(
                f"{link.name} is a coherent link, so it takes no {air.faults.options}; "
                "its own faults are the keys of [channel]"
            )
        with blaming("channel"):
            screens = ScreenChannel(
                mdm_link(link), sample_rate, snr_db, air.coherence_time, air.seed
            )
        return Channel([], screens, None)

    def own_fading(self, link: Link) -> OwnFading | None:
        if (r0 := mdm_link(link).optics.r0) is None:
            return None
        return OwnFading("phase screens", f"r0 {r0 * 1e3:g} mm", {"r0": r0})

    def osnr_over_snr_db(self, link: Link) -> float:
        return mdm_link(link).osnr_over_snr_db


CHANNEL = MdmChannelModel()
