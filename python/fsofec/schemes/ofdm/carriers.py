"""QAM on carriers of unequal SNR, with the timing and the channel known.

Profiles build codes from this, so what it draws must never change.
"""

import numpy as np
from numpy.typing import ArrayLike

from ... import bindings
from ...arrays import Bits, Reals, Samples
from ...bindings import ofdm
from ...codes.monte_carlo import random_bits


def decibels(ratio: ArrayLike) -> Reals:
    return np.asarray(10 * np.log10(np.maximum(ratio, 1e-30)))


def with_mean(shape: Reals, snr_db: float) -> Reals:
    """SNRs in the proportions of `shape`."""
    return np.asarray(shape / shape.mean() * 10 ** (snr_db / 10))


class CarrierPath:
    """Each frame's `payload` bits fill the carriers in turn, from the start of a symbol.

    `fading` is a channel with no noise that gives a gain for each symbol.
    """

    def __init__(
        self,
        qam: int,
        snrs: Reals,
        payload: int,
        llr: str = "exact",
        average: bool = False,
        fading: bindings.FadingChannel | None = None,
    ) -> None:
        self._qam = ofdm.Qam(qam)
        self._snrs = snrs.astype(np.float32)
        self._assumed = np.full_like(self._snrs, snrs.mean()) if average else self._snrs
        self._payload = payload
        self._filler = random_bits(0, -payload % (len(snrs) * self._qam.bits))
        self._llr = llr
        self._fading = fading
        # At 0 dB it adds a variance of 1/2, which is 1 for a pair.
        self._noise = bindings.FadingChannel(1, 1, 0.0, bindings.Turbulence(), 0)

    def restart(self, seed: int) -> None:
        self._noise.restart(seed)
        if self._fading:
            self._fading.restart(seed)

    def send(self, coded: Bits) -> Samples:
        """Whole frames of bits to their LLRs."""
        frames = coded.reshape(-1, self._payload)
        if len(self._filler):
            frames = np.hstack([frames, np.tile(self._filler, (len(frames), 1))])
        points = self._qam.map(frames).reshape(-1, len(self._snrs))
        snrs, assumed = self._snrs, self._assumed
        if self._fading:
            gains = self._fading.process(np.zeros(len(points), np.float32))[1]
            power = np.maximum(gains**2, 1e-12)[:, None]
            snrs, assumed = power * snrs, power * assumed
        noise = self._noise.process(np.zeros(2 * points.size, np.float32))[0]
        axes = points.view(np.float32)
        axes += noise.reshape(axes.shape) / np.sqrt(snrs).repeat(2, axis=-1)
        llrs = self._qam.demap(points, assumed, self._llr).reshape(frames.shape)
        return llrs[:, : self._payload].reshape(coded.shape)
