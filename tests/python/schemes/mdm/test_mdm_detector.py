import numpy as np
import pytest
from gnuradio.fsofec import MimoDetector
from mdm_bench import closed_form, normals, qpsk, unitary
from scipy.special import expit

DETECTORS = ["mmse", "sic", "soft-sic"]


def through(matrix, noise, count, seed=0):
    rng = np.random.default_rng(seed)
    bits = rng.integers(0, 2, (count, matrix.shape[1], 2))
    received = qpsk(bits[..., 0], bits[..., 1]) @ matrix.T
    return bits, received + np.sqrt(noise) * normals(rng, *received.shape)


def as_bits(llrs):
    return np.stack([llrs.real, llrs.imag], axis=-1)


def plain(received, matrix, noise, cancel):
    """Equations 8 to 11 of the paper, scaled to be unbiased."""
    left, order = list(range(matrix.shape[1])), []
    estimates = np.empty((len(received), len(left)), complex)
    while left:
        present = matrix[:, left] if cancel else matrix
        covariance = present @ present.conj().T + noise * np.eye(len(matrix))
        filters = np.linalg.solve(covariance, matrix[:, left]).conj()
        gains = (filters * matrix[:, left]).sum(axis=0).real
        best = gains.argmax() if cancel else 0
        order.append(left.pop(best))
        own = estimates[:, order[-1]] = received @ filters[:, best] / gains[best]
        if cancel:
            received = received - np.outer(qpsk(own.real > 0, own.imag > 0), matrix[:, order[-1]])
    return estimates, order


@pytest.mark.parametrize("name", ["mmse", "sic"])
@pytest.mark.parametrize("shape", [(1, 1), (3, 2), (12, 6), (12, 10), (16, 16)])
def test_it_agrees_with_plain_numpy_on_random_matrices(name, shape):
    for seed in range(5):
        matrix = normals(np.random.default_rng(seed), *shape).astype(complex) / np.sqrt(shape[0])
        _, received = through(matrix, 0.1, 333, seed)
        detector = MimoDetector(name)
        estimates, _ = detector.detect(received, matrix, 0.1)
        expected, order = plain(received, matrix, 0.1, name == "sic")
        assert detector.order == order
        # Rounding may tip a decision that is on the edge, and all that follow it.
        assert (np.abs(estimates - expected).max(axis=1) > 1e-3).sum() <= 1


@pytest.mark.parametrize("name", DETECTORS)
@pytest.mark.parametrize("snr_db", [4.0, 8.3])
def test_a_unitary_channel_gives_the_closed_form(name, snr_db):
    matrix, noise = unitary(12, 10), 10 ** (-snr_db / 10)
    bits, received = through(matrix, noise, 50_000)
    errors = ((as_bits(MimoDetector(name).detect(received, matrix, noise)[1]) > 0) != bits).sum()
    expected = closed_form(snr_db) * bits.size
    assert abs(errors - expected) < 4 * np.sqrt(expected)


def test_soft_cancellation_gives_fewer_errors_and_llrs_that_predict_them():
    matrix = normals(np.random.default_rng(3), 10, 10).astype(complex) / np.sqrt(10)
    bits, received = through(matrix, 0.12, 20_000)
    counted, predicted = {}, {}
    for name in DETECTORS:
        llrs = as_bits(MimoDetector(name).detect(received, matrix, 0.12)[1])
        counted[name], predicted[name] = np.mean((llrs > 0) != bits), expit(-np.abs(llrs)).mean()
    assert counted["soft-sic"] < counted["sic"] < counted["mmse"]
    assert predicted["soft-sic"] == pytest.approx(counted["soft-sic"], rel=0.15)
    assert predicted["sic"] < 0.8 * counted["sic"]


@pytest.mark.parametrize("name", DETECTORS)
@pytest.mark.parametrize("noise", [0.0, 1e-3])
def test_singular_matrices_give_finite_llrs_and_spare_the_good_channels(name, noise):
    matrix = unitary(8, 6)
    matrix[:, 1], matrix[:, 2], matrix[7] = matrix[:, 0], 0, 0
    bits, received = through(matrix, noise, 500)
    estimates, llrs = MimoDetector(name).detect(received, matrix, noise)
    assert np.isfinite(estimates).all() and np.isfinite(llrs).all()
    assert np.array_equal(as_bits(llrs)[:, 3:] > 0, bits[:, 3:]) and not llrs[:, 2].any()
    assert not MimoDetector(name).detect(received, 0 * matrix, noise)[1].any()


@pytest.mark.parametrize(
    ("received", "matrix", "noise", "cause"),
    [
        (np.ones((5, 2)), np.ones((2, 3)), 1, "at least as many"),
        (np.ones((5, 3)), np.eye(2), 1, "2 rows"),
        (np.ones(5), np.eye(2), 1, "a column for each"),
        (np.ones((5, 2)), np.full((2, 2), np.nan), 1, "finite"),
        (np.ones((5, 2)), np.eye(2), -1, "noise variance"),
    ],
)
def test_bad_arguments_are_refused(received, matrix, noise, cause):
    with pytest.raises(ValueError, match=cause):
        MimoDetector().detect(received, matrix, noise)
