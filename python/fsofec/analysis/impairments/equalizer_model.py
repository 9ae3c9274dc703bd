"""The SNR that the equalizer leaves, in closed form, for white noise and a known response."""

from collections.abc import Callable

import numpy as np
from scipy import special

from ...arrays import Reals

# |H|^2 against frequency in cycles a slot, relative to a rectangular pulse.
PowerResponse = Callable[[Reals], Reals]

_POINTS, _PHASES = 256, 8
_IMAGES = np.arange(-3, 3)
_NODES, _WEIGHTS = special.roots_hermitenorm(40)
_FEEDBACK_ROUNDS = 8


class EqualizerModel:
    """SNRs are ratios, defined as the receiver's are. A `flat` one is that with H = 1."""

    def __init__(self, power: PowerResponse, slots_per_bit: int = 1) -> None:
        cycles_a_bit = (np.arange(_POINTS) + 0.5) / _POINTS + _IMAGES[:, None]
        cycles = np.abs(cycles_a_bit) / slots_per_bit
        pulse = np.sinc(cycles) ** 2 * (np.sin(np.pi * cycles) ** 2 if slots_per_bit == 2 else 1)
        self._folded = (pulse * power(cycles)).sum(axis=0) / pulse.sum(axis=0)
        self._distance = slots_per_bit / 2
        self._cursor, self._others = _matched_powers(power, slots_per_bit)

    def unequalized(self, flat: Reals) -> Reals:
        """At the matched filter, with intersymbol interference counted as noise."""
        return np.asarray(self._cursor / (self._others * self._distance + 1 / flat))

    def linear(self, flat: float) -> float:
        """Without feedback."""
        error = float(np.mean(1 / (1 + self._distance * flat * self._folded)))
        return max(1 / error - 1, 1e-30) / self._distance

    def equalized(self, flat: Reals) -> Reals:
        """A linear equalizer leaves the mean of the error's spectrum, and ideal feedback its
        geometric mean. Soft feedback lies between them, by the doubt in its decisions."""
        errors = 1 / (1 + self._distance * flat[..., None] * self._folded)
        linear, ideal = errors.mean(axis=-1), np.exp(np.log(errors).mean(axis=-1))
        error = linear
        for _ in range(_FEEDBACK_ROUNDS):
            error = np.minimum(linear, ideal + (1 - ideal / linear) * _doubt(1 / error - 1))
        return np.asarray(np.maximum(1 / error - 1, 1e-30) / self._distance)

    def equalized_db(self, flat_db: float) -> float:
        return float(10 * np.log10(self.equalized(np.array(10 ** (flat_db / 10)))))

    def flat_db(self, equalized_db: float) -> float:
        flat = np.arange(-30.0, 130.0, 0.5)
        return float(
            np.interp(equalized_db, 10 * np.log10(self.equalized(10 ** (flat / 10))), flat)
        )


def _matched_powers(power: PowerResponse, slots_per_bit: int) -> tuple[float, float]:
    """Of a bit at its own time, and at all others. The response lags as little as it can."""
    size = _PHASES * _POINTS
    gains = np.maximum(power(np.fft.rfftfreq(size, 1 / _PHASES)), 1e-6)
    cepstrum = np.fft.irfft(np.log(gains) / 2)
    cepstrum[1 : size // 2] *= 2
    cepstrum[size // 2 + 1 :] = 0
    impulse = np.fft.irfft(np.exp(np.fft.rfft(cepstrum)))[: size // 2]
    bit = np.repeat([1.0, -1.0][:slots_per_bit], _PHASES)
    powers = (np.convolve(np.convolve(impulse, bit), bit[::-1]) / len(bit)) ** 2
    cursor = int(powers.argmax())
    return float(powers[cursor]), float(
        powers[cursor % len(bit) :: len(bit)].sum() - powers[cursor]
    )


def _doubt(snr: Reals) -> Reals:
    """The mean square error of the best soft decision on a bit of -1 or 1."""
    own = np.maximum(snr, 0)[..., None]
    return np.asarray(1 - np.tanh(own + np.sqrt(own) * _NODES) @ _WEIGHTS / _WEIGHTS.sum())
