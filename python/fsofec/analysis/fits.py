"""Gamma-gamma and log-normal distributions of mean 1, fitted to intensities."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from ..arrays import Reals

_BINS = 24
# The deepest fades are lost in the noise, so they only count as "below this quantile".
_QUANTILES = (0.03, 0.995)
_SHAPES = (0.2, 1e4)
_NODES, _WEIGHTS = special.roots_hermitenorm(16)


@dataclass(frozen=True)
class Fits:
    """`sigma` is the deviation of ln(intensity). A misfit is the largest gap between the CDFs."""

    alpha: float
    beta: float
    gamma_gamma_misfit: float
    sigma: float
    log_normal_misfit: float


def gamma_gamma_cdf(intensity: Reals, alpha: float, beta: float) -> Reals:
    """The wider gamma factor's CDF, averaged over the narrower factor."""
    narrow, wide = max(alpha, beta), min(alpha, beta)
    factors = special.gammaincinv(narrow, special.ndtr(_NODES)) / narrow
    below = special.gammainc(wide, wide * intensity[:, None] / factors)
    return np.asarray(below @ _WEIGHTS / _WEIGHTS.sum())


def log_normal_cdf(intensity: Reals, sigma: float) -> Reals:
    return np.asarray(special.ndtr(np.log(intensity) / sigma + sigma / 2))


def fit_distributions(intensities: Reals, scintillation_index: float) -> Fits:
    """By the likelihood of a histogram, starting from the shapes that have the measured index."""
    edges = np.unique(np.maximum(np.quantile(intensities, np.linspace(*_QUANTILES, _BINS)), 0.02))
    measured = np.searchsorted(np.sort(intensities), edges) / len(intensities)

    def fit(
        cdf: Callable[..., Reals], start: list[float], limits: tuple[float, float]
    ) -> tuple[list[float], float]:
        def cost(logs: Reals) -> float:
            shares = np.diff(cdf(edges, *np.exp(logs)), prepend=0, append=1)
            return -float(np.diff(measured, prepend=0, append=1) @ np.log(shares.clip(1e-300)))

        best = optimize.minimize(
            cost,
            np.log(np.clip(start, *limits)),
            method="Nelder-Mead",
            bounds=[np.log(limits)] * len(start),
            options={"xatol": 1e-3, "fatol": 1e-7},
        )
        found = sorted(np.exp(best.x).tolist(), reverse=True)
        return found, float(np.abs(cdf(edges, *found) - measured).max())

    shape = 1 / (math.sqrt(1 + scintillation_index) - 1)
    (alpha, beta), gamma_gamma_misfit = fit(gamma_gamma_cdf, [1.5 * shape, 0.75 * shape], _SHAPES)
    start = math.sqrt(math.log1p(scintillation_index))
    (sigma,), log_normal_misfit = fit(log_normal_cdf, [start], (1e-3, 5.0))
    return Fits(alpha, beta, gamma_gamma_misfit, sigma, log_normal_misfit)
