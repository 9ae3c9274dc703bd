"""The ways to key one bit onto pulses of two levels, and their SNR."""

from dataclasses import dataclass
from typing import TypeVar

from ..arrays import Reals, Samples
from .gauge import SNR, Csi, Gauge, MeanLevels, snr_in_db

_Values = TypeVar("_Values", float, Reals)


@dataclass(frozen=True)
class Keying:
    """A pulse is `floor` or 1, and `power` is its mean square."""

    name: str
    floor: float
    power: float
    # The mean LLR over the SNR: 2 where both values of a bit carry the power.
    distance: int
    # A bit is the difference of two slots, of which one is lit.
    is_differential: bool = False

    @property
    def slots_per_bit(self) -> int:
        return 2 if self.is_differential else 1

    def received_power(self, swing: _Values) -> _Values:
        """E[x^2] of pulses whose two levels lie `swing` apart."""
        return self.power * (swing / (1 - self.floor)) ** 2

    def snr_db(self, swing: float, noise_variance: float) -> float:
        return snr_in_db(self.received_power(max(swing, 0.0)), noise_variance)


OOK = Keying("ook", floor=0.0, power=0.5, distance=1)
PPM = Keying("ppm", floor=0.0, power=0.5, distance=2, is_differential=True)
BPSK = Keying("bpsk", floor=-1.0, power=1.0, distance=2)
KEYINGS = {keying.name: keying for keying in (OOK, PPM, BPSK)}


class PulseGauge(Gauge):
    """The intensity is the distance between the two levels."""

    def __init__(self, keying: Keying) -> None:
        self._keying = keying

    def intensity(self, csi: Csi) -> Samples:
        return csi["amplitude"]

    def own_levels(self, csi: Csi) -> dict[str, Samples]:
        return {"noise_variance": csi["noise_variance"][:, 0]}

    def quality(self, levels: MeanLevels) -> dict[str, float]:
        return {SNR.key: self._keying.snr_db(levels["intensity"], levels["noise_variance"])}
