"""The planner's allowance for a link's response."""

import math

import numpy as np

from ...analysis.impairments.equalizer_model import EqualizerModel, PowerResponse
from ...arrays import Reals
from ...channel.faults import Faults
from ...sim.pulse_limits import ook_mean_llrs
from .link import ResilientLink

# The equalizer needs so much to start, and its taps are noisy and few.
_LEAST_EQUALIZED_DB, _MODEL_LOSS_DB = 2.0, 0.2
_LOG_SNRS, _NEPERS = np.linspace(-50, 40, 900), math.log(10) / 10


class Distortion:
    """What a response leaves of the SNR."""

    def __init__(self, power: PowerResponse | None = None, equalizes: bool = True) -> None:
        self._model, self._equalizes = power and EqualizerModel(power), equalizes
        if self._model:
            flat = np.exp(_LOG_SNRS)
            left = self._model.equalized(flat) if equalizes else self._model.unequalized(flat)
            self._log_left = np.log(left)

    @classmethod
    def of(
        cls, link: ResilientLink, faults: Faults, measured: PowerResponse | None
    ) -> "Distortion":
        """A response that is stated takes the place of one that was measured."""

        def stated(cycles: Reals) -> Reals:
            return faults.power_response(cycles * link.slot_rate, link.slot_rate)

        return cls(stated if faults else measured, link.equalizes)

    def snr_db(self, flat_db: float) -> float:
        if self._model is None:
            return flat_db
        return float(np.interp(flat_db * _NEPERS, _LOG_SNRS, self._log_left)) / _NEPERS

    def mean_llrs(self, flat_db: float) -> Reals:
        """In each bin of gain."""
        flat = ook_mean_llrs(flat_db)
        if self._model is None:
            return flat
        if not self._equalizes or self.snr_db(flat_db) < _LEAST_EQUALIZED_DB:
            return self._model.unequalized(flat) / 10 ** (_MODEL_LOSS_DB / 10)
        # The taps are held through a fade, and feedback then adds nothing.
        held = self._model.linear(10 ** (flat_db / 10)) * ook_mean_llrs(0)
        adapted = np.exp(np.interp(np.log(flat), _LOG_SNRS, self._log_left))
        return np.asarray(np.minimum(held, adapted) / 10 ** (_MODEL_LOSS_DB / 10))
