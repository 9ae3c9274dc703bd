"""How a phase screen couples the modes of two photonic lanterns."""

from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from ...arrays import Reals
from ...bindings import Random
from ...link.loading import LinkSpec
from .link import MODES, MdmLink, mdm_link
from .schema import Optics
from .screens import PITCH, PIXELS, PhaseScreens, complex_normals

Matrix = NDArray[np.complex128]

# Pixels of 37 um still resolve the inner scale.
_STRIDE = 4
# sqrt(2 / l!) for l turns of phase.
_PAIR_SCALES = ((1, np.sqrt(2)), (2, 1.0), (3, np.sqrt(1 / 3)))


def lp_modes(waist: float, aperture: float) -> Reals:
    """The modes of a graded-index fibre behind its collimator, in the order of MODES.

    Each has a power of 1 before the aperture cuts it.
    """
    places = (np.arange(0, PIXELS, _STRIDE) - (PIXELS - _STRIDE) / 2) * PITCH
    point = np.add.outer(1j * places, places)
    z = np.sqrt(2) / waist * point
    square = np.abs(z) ** 2
    pairs = [[(z**turns).real * scale, (z**turns).imag * scale] for turns, scale in _PAIR_SCALES]
    shapes = np.array([np.ones_like(square), *pairs[0], *pairs[1], 1 - square, *pairs[2]])
    gaussian = np.sqrt(2 / np.pi) * _STRIDE * PITCH / waist * np.exp(-square / 2)
    return np.asarray(shapes * gaussian * (np.abs(point) <= aperture / 2))


class Lanterns:
    """Two alike, with a thin screen between them."""

    def __init__(self, screens: PhaseScreens, waist: float, aperture: float) -> None:
        self.screens = screens
        self._modes = lp_modes(waist, aperture)
        self.coupling = lru_cache(4096)(self._coupling)

    def _coupling(self, seed: int) -> Matrix:
        """From the mode of each column to that of each row."""
        phase = self.screens.screen(seed, _STRIDE).ravel()
        modes = self._modes.reshape(len(MODES), -1)
        real, imaginary = ((modes * part(phase)) @ modes.T for part in (np.cos, np.sin))
        return np.asarray(real + 1j * imaginary)

    @cached_property
    def mean_power(self) -> Reals:
        """The mean of |coupling|^2 over all screens, from the structure function."""
        size = 2 * self._modes.shape[1]
        lags = np.fft.fftfreq(size, 1 / size) * _STRIDE * PITCH
        distances = np.linspace(0, np.sqrt(np.sqrt(2) * np.abs(lags).max()), 200) ** 2
        structure = self.screens.structure_function(distances)
        coherence = np.exp(-np.interp(np.hypot.outer(lags, lags), distances, structure) / 2)
        weights = np.fft.rfft2(coherence).real / size**2
        weights[:, 1:-1] *= 2
        power = np.zeros((len(MODES),) * 2)
        for row, column in zip(*np.triu_indices(len(MODES)), strict=True):
            overlap = np.fft.rfft2(self._modes[row] * self._modes[column], (size, size))
            power[row, column] = power[column, row] = np.vdot(overlap, weights * overlap).real
        return power


_lanterns = lru_cache(8)(Lanterns)


def lanterns_of(optics: Optics) -> Lanterns:
    assert optics.r0 is not None
    screens = PhaseScreens(optics.r0, optics.outer_scale, optics.inner_scale)
    return _lanterns(screens, optics.waist, optics.aperture)


def random_unitary(size: int, seed: int) -> Matrix:
    normals = complex_normals(seed, size**2).astype(complex)
    unitary, triangle = np.linalg.qr(normals.reshape(size, size))
    return np.asarray(unitary * np.exp(1j * np.angle(np.diag(triangle))))


def screen_seed(seed: int) -> int:
    return Random(seed).next()


def coupling_matrix(link: LinkSpec, seed: int = 0) -> Matrix:
    """Returns a random channel matrix for a mode-multiplexed link.

    It is complex, of shape (receive channels, transmit channels). If the profile has channel.r0, it
    is that of one phase screen, scaled so that a column's mean power over all screens is 1.
    Otherwise it is a part of a random unitary matrix.

    Args:
        link: A mode-multiplexed link, as a built-in link's name, a profile's path or the result of
            load_link().
        seed (default 0): It picks the matrix.
    """
    loaded = mdm_link(link)
    receive, transmit = loaded.receive_streams, loaded.transmit_streams
    if loaded.optics.r0 is None:
        return random_unitary(receive, seed)[:, :transmit]
    lanterns, losses = lanterns_of(loaded.optics), _mode_losses(loaded)
    seeds = Random(seed).ahead(1)
    before, after = (_polarization_turns(seeds) for _ in range(2))
    both = np.kron(losses[:, None] * lanterns.coupling(screen_seed(seed)), np.eye(2))
    mean = np.kron(losses[:, None] ** 2 * lanterns.mean_power, np.full((2, 2), 0.5))
    scale = np.sqrt(transmit / mean[:receive, :transmit].sum())
    return np.asarray(scale * (after @ both @ before)[:receive, :transmit])


def _mode_losses(link: MdmLink) -> Reals:
    """Amplitudes at the receiver, falling evenly in dB from the first mode to the sixth."""
    return np.asarray(10 ** (-link.optics.mode_loss_db / 20 * np.arange(len(MODES)) / 5))


def _polarization_turns(seeds: Random) -> Matrix:
    """Each mode's fibre turns its polarization in its own way."""
    turns = np.zeros((2 * len(MODES),) * 2, complex)
    for first in range(0, len(turns), 2):
        turns[first : first + 2, first : first + 2] = random_unitary(2, seeds.next())
    return turns
