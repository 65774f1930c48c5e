import numpy as np
import pytest

from kbf_tracker.core.density import interpolation
from kbf_tracker.core.density.interpolation import interpolate, isotropic_variances
from kbf_tracker.core.density.log_quadratic import fit_log_quadratic


def test_interpolation_recovers_a_mixture_of_its_own_unequal_kernels():
    points = np.array([0.0, 1.0, 2.5, 4.0])
    variances = np.array([0.3, 2.0, 0.5, 1.0])
    weights = np.array([0.5, 0.1, 0.3, 0.1])
    kernels = np.exp(-0.5 * (points[:, None] - points) ** 2 / variances)
    values = kernels @ (weights / np.sqrt(2 * np.pi * variances))
    fitted = interpolate(points[None, :, None], np.log(values)[None], variances[None, :, None])
    assert np.exp(fitted.log_weights) == pytest.approx(weights)


def test_duplicate_kernels_are_interpolated():
    points = np.ones((1, 10, 2))
    fitted = interpolate(points, np.zeros((1, 10)), isotropic_variances(points, 5, 1.0))
    assert fitted.log_density(points[0]) == pytest.approx(0, abs=1e-6)


def test_a_solver_that_gives_up_is_replaced_by_smoothing(monkeypatch):
    def give_up(*_, **__):
        raise RuntimeError("Maximum number of iterations reached.")

    monkeypatch.setattr(interpolation, "nnls", give_up)
    points = np.linspace(-3, 5, 60)[None, :, None]
    log_values = -0.5 * (points[..., 0] - 1) ** 2
    fitted = interpolate(points, log_values, isotropic_variances(points, 2, 1.0))
    assert fitted.mean() == pytest.approx([1], abs=0.02)
    assert fitted.covariance()[0, 0] == pytest.approx(1, abs=0.1)


def test_the_quadratic_fit_takes_a_gaussian_and_refuses_two_peaks():
    points = np.random.default_rng(0).normal(size=(2, 40, 3))
    one_peak = -2 * ((points[0] - 0.4) ** 2).sum(axis=1)
    two_peaks = -20 * (np.abs(points[1, :, 0]) - 1) ** 2
    means, precisions, accepted = fit_log_quadratic(points, np.array([one_peak, two_peaks]))
    assert accepted.tolist() == [True, False]
    assert means[0] == pytest.approx(0.4, abs=0.01)
    assert 1 / precisions[0] == pytest.approx(0.25, abs=0.01)
