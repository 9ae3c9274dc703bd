"""Measurements over many phase screens."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Reals
from ...bindings import Random, mimo
from ...codes.monte_carlo import random_bits
from .coupling import Matrix
from .link import MdmLink
from .quality import qpsk_ber
from .screens import PITCH, PhaseScreens
from .sim import SymbolPath

_STRIDE = 8


def structure_ratios(
    screens: PhaseScreens, seeds: Sequence[int], aperture: float
) -> tuple[Reals, Reals]:
    """Distances up to `aperture`, and a row for each screen of its structure function over theory.

    Tilt makes most of it, so a mean within a few per cent takes about a thousand screens.
    """
    lags = np.unique(np.geomspace(1, aperture / (PITCH * _STRIDE), 12).astype(int))
    rows = []
    for seed in seeds:
        phase = screens.screen(seed, _STRIDE)
        both = np.array([phase, phase.T])
        rows.append([np.mean((both[:, lag:] - both[:, :-lag]) ** 2) for lag in lags])
    distances = lags * PITCH * _STRIDE
    return distances, np.array(rows) / screens.structure_function(distances)


def mmse_ber(matrices: Sequence[Matrix], snr_db: float) -> float:
    """The mean BER of a linear receiver that knows the matrices, if crosstalk is Gaussian."""
    stack = np.array(matrices)
    gram = stack.conj().transpose(0, 2, 1) @ stack * 10 ** (snr_db / 10) + np.eye(stack.shape[2])
    errors = np.linalg.inv(gram).diagonal(axis1=1, axis2=2).real
    return float(qpsk_ber(1 / errors - 1).mean())


def screen_bers(
    link: MdmLink,
    matrices: Sequence[Matrix],
    snr_db: float,
    detectors: Sequence[str],
    seed: int,
) -> Reals:
    """A row for each detector, with the BER of one frame through each matrix.

    The detectors see the same symbols. A link with fewer channels takes the matrices' first ones.
    """
    path, seeds = SymbolPath(link, snr_db), Random(seed)
    demappers = [mimo.Demapper(link.frame, detector) for detector in detectors]
    rates = []
    for matrix in matrices:
        bits = random_bits(seeds.next(), link.frame.payload_bits)
        own = matrix[: link.receive_streams, : link.transmit_streams]
        seen = path.send(bits, own, seeds.next())
        rates.append([np.mean((demapper.demap(*seen) > 0) != bits) for demapper in demappers])
    return np.array(rates).T
