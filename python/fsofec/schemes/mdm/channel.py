"""The simulated channel of a DP-QPSK link."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...bindings import Random, mimo
from .coupling import Matrix, coupling_matrix
from .link import Columns, MdmLink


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


class ScreenChannel:
    """A screen lasts for `coherence_time` in whole frames, and then an independent one follows."""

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
        self._matrix = coupling_matrix(self._link, seed)
        self._channel = mimo.Channel(self._matrix, self._impairments, self._seeds.next())
        self._left = self._hold

    def process(self, sent: NDArray[Any]) -> tuple[Columns, Matrix]:
        """The received samples, and the latest matrix."""
        pieces = []
        while len(sent) > math.ceil(min(self._left, len(sent))):
            count = math.ceil(self._left)
            pieces.append(self._channel.process(sent[:count]))
            sent, self._left = sent[count:], self._left - count + self._hold
            self._matrix = coupling_matrix(self._link, self._seeds.next())
            self._channel.set_matrix(self._matrix)
        self._left -= len(sent)
        last = self._channel.process(sent)
        return np.concatenate([*pieces, last]) if pieces else last, self._matrix
