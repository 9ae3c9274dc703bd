"""An equalizer's output against the sent symbols: SNR, errors and information."""

import math

import numpy as np

from ...arrays import Reals, Samples
from ...bindings import trained
from ...link.gauge import snr_in_db
from .blocks import FOLDS, Block

# The highest BER that each kind of code corrects, if the errors are independent.
FEC_THRESHOLDS = {
    "KP4": 2.4e-4,
    "7% HD": 3.8e-3,
    "6.7% staircase": 4.7e-3,
    "50G-PON LDPC": 1e-2,
    "20% SD": 2e-2,
}
# A threshold is not met by a run too short to have had so many errors at it.
_TELLING_ERRORS = 3
# A level's own noise is believed as if the pooled noise had been seen for so many symbols.
_PRIOR_SYMBOLS = 30
_UNEVEN_NOISE = 1.5
_LEAST_NOISE_SHARE = 1 / 16
# Margins are counted in bins that are even in asinh(margin / _FINE).
_FINE, _BINS_PER_UNIT, _HALF_BINS = 0.05, 128, 2048
_SCALES = np.geomspace(1 / 64, 2, 85)


class LevelSums:
    """For each fold and level: the count, and the sums of gain², gain * output and output²."""

    def __init__(self, levels: int) -> None:
        self._sums = np.zeros((FOLDS, 4, levels))

    def add(self, block: Block, output: Samples) -> None:
        gains, values = block.own_gains.astype(np.float64), output.astype(np.float64)
        terms = (None, gains * gains, gains * values, values * values)
        levels = self._sums.shape[2]
        self._sums[block.fold] += [np.bincount(block.own_sent, own, levels) for own in terms]

    def levels(self, without: int | None = None) -> tuple[Reals, Reals, Reals]:
        """Each level's count, its mean at a gain of 1, and the variance about that."""
        counts, gains, products, squares = np.delete(
            self._sums, [] if without is None else without, 0
        ).sum(0)
        seen = np.flatnonzero(counts)
        means = np.interp(np.arange(len(counts)), seen, products[seen] / gains[seen])
        floor = 1e-10 * np.ptp(means) ** 2 + 1e-30
        return (
            counts,
            means,
            np.maximum((squares - means * products) / np.maximum(counts, 1), floor),
        )

    @property
    def has_uneven_noise(self) -> bool:
        counts, _, variances = self.levels()
        return bool(variances[counts > 0].max() > _UNEVEN_NOISE * variances[counts > 0].min())

    def demapping(self, fold: int, trust: float) -> tuple[Reals, Reals]:
        """The means and deviations that the other folds show. With no `trust`, one for all."""
        counts, means, variances = self.levels(without=fold)
        pooled = np.average(variances, weights=counts)
        variances = (counts * variances + _PRIOR_SYMBOLS * pooled) / (counts + _PRIOR_SYMBOLS)
        deviations = np.sqrt(np.maximum(variances, _LEAST_NOISE_SHARE * pooled))
        return np.maximum.accumulate(means), deviations**trust * pooled ** ((1 - trust) / 2)


class Score:
    """`taught` has the levels of this equalizer's output on the training blocks."""

    def __init__(self, taught: LevelSums, levels: int, trust: float = 1.0) -> None:
        self._demapping = [taught.demapping(fold, trust) for fold in range(FOLDS)]
        self._histogram = np.zeros(2 * _HALF_BINS + 1, np.int64)
        self._gain = 0.0
        self.sums = LevelSums(levels)
        self.bits = self.errors = 0

    def add(self, block: Block, output: Samples) -> Samples:
        """Returns each bit's LLR, signed so that a negative one is an error."""
        margins = trained.gray_margins(
            output, block.own_gains, block.own_sent, *self._demapping[block.fold]
        )
        bins = np.rint(np.arcsinh(margins / np.float32(_FINE)) * _BINS_PER_UNIT)
        bins = np.clip(bins, -_HALF_BINS, _HALF_BINS).astype(np.intp) + _HALF_BINS
        self._histogram += np.bincount(bins, minlength=len(self._histogram))
        self.sums.add(block, output)
        self._gain += float(block.own_gains.sum(dtype=np.float64))
        self.bits += len(margins)
        self.errors += errors_in(margins)
        return margins

    @property
    def ber(self) -> float:
        return self.errors / self.bits

    @property
    def levels(self) -> tuple[Reals, Reals]:
        """The means and deviations, on a scale from 0 at the lowest level to 1 at the highest."""
        counts, means, variances = self.sums.levels()
        swing = max(float(np.ptp(means)), 1e-30)
        return (means - means.min()) / swing, np.sqrt(variances) / (
            swing * self._gain / counts.sum()
        )

    @property
    def snr_db(self) -> float:
        """The mean square over the noise, with the lowest level at 0 as for OOK."""
        means, deviations = self.levels
        noise = float(np.average(deviations**2, weights=self.sums.levels()[0]))
        return snr_in_db(float(np.mean(means**2)), noise)

    def information(self) -> tuple[float, float]:
        """The NGMI, and the factor on the LLRs that gives it."""
        used = np.flatnonzero(self._histogram)
        margins = _FINE * np.sinh((used - _HALF_BINS) / _BINS_PER_UNIT)
        losses = np.logaddexp(0, -np.outer(_SCALES, margins)) @ self._histogram[used]
        # Without errors, any larger factor looks better.
        best = int(losses.argmin()) if self.errors else int(np.abs(_SCALES - 1).argmin())
        return max(0.0, 1 - float(losses[best]) / self.bits / math.log(2)), float(_SCALES[best])

    @property
    def thresholds_met(self) -> list[str]:
        least = max(self.errors, _TELLING_ERRORS) / self.bits
        return [name for name, limit in FEC_THRESHOLDS.items() if least <= limit]


def errors_in(margins: Samples) -> int:
    """A tie is half an error."""
    return int(np.count_nonzero(margins < 0)) + int(np.count_nonzero(margins == 0)) // 2
