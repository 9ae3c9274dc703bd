"""Ranking the bit channels of a polar code. Every order lists the least reliable first.

The design SNR is that of OOK, on whose axis the mean LLR equals the SNR.
"""

from collections.abc import Callable

import numpy as np

from ..arrays import Integers, Reals


def gaussian_approximation(n: int, design_snr_db: float) -> Integers:
    """Density evolution of the mean LLR, with the exact phi function in place of a fit."""
    log_means, scores = _check_scores()

    def worse(log_mean: Reals) -> Reals:
        # Below the table, E[tanh(L / 2)] is half the mean LLR.
        tabled = np.interp(np.interp(log_mean, log_means, scores) - np.log(2), scores, log_means)
        return np.where(log_mean < log_means[0] / 2, 2 * log_mean - np.log(2), tabled)

    start = design_snr_db / 10 * np.log(10)
    return _rank(_polarize(n, start, worse, lambda log_mean: log_mean + np.log(2)))


def bhattacharyya(n: int, design_snr_db: float) -> Integers:
    """Arikan's bounds on Z, carried as log((1 - Z) / Z) so that neither end underflows."""

    def better(log_odds: Reals) -> Reals:
        return np.asarray(log_odds + np.logaddexp(np.log(2), log_odds))

    minus_log_z = 10 ** (design_snr_db / 10) / 4
    start = minus_log_z + np.log(-np.expm1(-minus_log_z))
    return _rank(_polarize(n, start, lambda log_odds: -better(-log_odds), better))


def _polarize(
    n: int, start: float, worse: Callable[[Reals], Reals], better: Callable[[Reals], Reals]
) -> Reals:
    values = np.array([start])
    while len(values) < n:
        values = np.stack([worse(values), better(values)], axis=1).ravel()
    return values


def _rank(reliability: Reals) -> Integers:
    # Single precision hides the last digits, in which maths libraries differ.
    return np.argsort(reliability.astype(np.float32), kind="stable")


def _check_scores() -> tuple[Reals, Reals]:
    """-log(-log E[tanh(L / 2)]) against the log of L's mean. A check node takes log 2 off it."""
    log_means = np.linspace(np.log(1e-7), np.log(1e10), 3000)
    means = np.exp(log_means)[:, None]
    # phi = 1 - E[tanh(L / 2)] = exp(-m / 4) E[sech(X / 2)], with X normal of variance 2 m.
    reach = np.minimum(12 * np.sqrt(2 * means), 80)
    x = reach * np.linspace(-1, 1, 161)
    density = np.exp(-(x**2) / (4 * means)) / np.sqrt(4 * np.pi * means)
    log_phi = (-means / 4)[:, 0] + np.log((density / np.cosh(x / 2) * reach / 80).sum(axis=1))
    phi = np.exp(np.maximum(log_phi, -40))
    return log_means, np.where(log_phi < -40, -log_phi, -np.log(-np.log1p(-phi)))
