"""Photons where the noise is that of counting them, and else an SNR."""

import math

from ...arrays import Samples
from ...link.gauge import SNR, Csi, Figure, Gauge, MeanLevels, snr_in_db

PHOTONS = Figure("photons_per_pulse", "photons a pulse", "{:.2f}")
BACKGROUND = Figure("background_per_slot", "background a slot", "{:.3g}")


class PhotonGauge(Gauge):
    """The intensity is a pulse's height."""

    figures = (PHOTONS, BACKGROUND, SNR)

    def __init__(self, symbol_slots: int) -> None:
        self._symbol_slots = symbol_slots

    def intensity(self, csi: Csi) -> Samples:
        return csi["amplitude"]

    def own_levels(self, csi: Csi) -> dict[str, Samples]:
        size = csi["photon_size"][:, 0]
        return {
            "noise_variance": csi["noise_variance"][:, 0],
            "photon_size": size,
            "counts_photons": (size > 0).astype(size.dtype),
        }

    def quality(self, levels: MeanLevels) -> dict[str, float]:
        height, noise = levels["intensity"], levels["noise_variance"]
        if levels["counts_photons"] < 0.5:
            # With no noise at all, it is limited by the samples' precision.
            snr = snr_in_db(height**2 / self._symbol_slots, max(noise, 1e-14 * height**2))
            return {PHOTONS.key: math.nan, BACKGROUND.key: math.nan, SNR.key: snr}
        size = levels["photon_size"] / levels["counts_photons"]
        return {PHOTONS.key: height / size, BACKGROUND.key: noise / size**2, SNR.key: math.nan}
