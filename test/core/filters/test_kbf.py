from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

from kbf_tracker import GaussianMixture
from kbf_tracker.core.filters.base import Likelihood
from kbf_tracker.core.filters.kbf import KbfSettings, KernelBayesianFilter
from kbf_tracker.core.motion.constant_velocity import ConstantVelocity, ConstantVelocitySettings

MOTION = ConstantVelocity(ConstantVelocitySettings(speed=2.0, persistence=0.7))
NOISE = np.array([1.0, 0.5])


def test_constant_velocity_integrates_its_differential_equation():
    drift = np.zeros((4, 4))
    drift[:2, 2:], drift[2:, 2:] = np.eye(2), -np.eye(2) / 0.7
    diffusion = np.diag(np.append(NOISE**2, 2 * (2 * NOISE) ** 2 / 0.7))
    # Van Loan's method gives the exact step of a linear system.
    blocks = expm(0.4 * np.block([[-drift, diffusion], [np.zeros((4, 4)), drift.T]]))
    step = MOTION.transition(0.4, NOISE)
    assert step.move(np.eye(4)) == pytest.approx(blocks[4:, 4:])
    assert step.noise == pytest.approx(blocks[4:, 4:].T @ blocks[:4, 4:])


class KnownPeaks(Likelihood):
    def __init__(self, mixture):
        super().__init__(mixture.log_density, 2)
        self._mixture = mixture

    def peaks(self):
        return self._mixture


def test_known_peaks_become_modes_that_the_prediction_weighs():
    prior = GaussianMixture.single(np.zeros(2), 100 * np.eye(2))
    means = np.array([[5.0, 0], [-18, 0]])
    peaks = GaussianMixture.of(np.array([0.4, 0.6]), means, np.tile(0.1 * np.eye(2), (2, 1, 1)))
    kbf = KernelBayesianFilter(KbfSettings(), np.random.default_rng(0))
    posterior = kbf.update(kbf.start(prior), KnownPeaks(peaks))
    exact = peaks.weights * np.exp(-0.5 * means[:, 0] ** 2 / 100.1)
    assert posterior.mixture.weights == pytest.approx(exact / exact.sum(), abs=0.01)
    assert posterior.estimate == pytest.approx(means[0], abs=0.05)
    assert posterior.particles.mean() == pytest.approx(posterior.mixture.mean(), abs=0.2)


@pytest.mark.parametrize(
    ("settings", "tolerance"),
    [({}, 0.02), ({"stages": 4}, 0.02), ({"fit": "kernels", "samples": 200}, 0.1)],
)
def test_a_known_peak_updates_a_correlated_state_as_kalman_does(settings, tolerance):
    root = np.random.default_rng(1).normal(size=(4, 4))
    mean, covariance = np.arange(4.0), root @ root.T + np.eye(4)
    seen, noise = np.array([1.5, 0.0]), np.diag([0.2, 0.5])
    kbf = KernelBayesianFilter(KbfSettings(**settings), np.random.default_rng(0))
    prior = kbf.start(GaussianMixture.single(mean, covariance))
    posterior = kbf.update(prior, KnownPeaks(GaussianMixture.single(seen, noise)))
    gain = covariance[:, :2] @ np.linalg.inv(covariance[:2, :2] + noise)
    assert posterior.estimate == pytest.approx(mean + gain @ (seen - mean[:2]), abs=tolerance)
    assert posterior.covariance == pytest.approx(covariance - gain @ covariance[:2], abs=tolerance)


@given(st.integers(-12, 9), st.integers(-12, 9), st.sampled_from([0.0, np.nan, -np.inf]))
def test_a_known_peak_may_be_of_any_width_and_partly_broken(first, second, value):
    peak = GaussianMixture.single(np.ones(2), np.diag([10.0**first, 10.0**second]))
    likelihood = KnownPeaks(peak)
    likelihood.log_density = lambda x: np.where(x[:, 0] > 1, value, peak.log_density(x))
    kbf = KernelBayesianFilter(KbfSettings(), np.random.default_rng(0))
    belief = kbf.start(GaussianMixture.single(np.zeros(4), np.eye(4)))
    for _ in range(3):
        belief = kbf.update(kbf.predict(belief, MOTION.transition(0.1, NOISE)), likelihood)
    assert np.isfinite(belief.estimate).all()
    assert np.linalg.cholesky(belief.covariance).diagonal().min() > 0


def test_a_shifted_linear_step_predicts_as_the_unscented_transform_does():
    step = MOTION.transition(0.4, NOISE).shifted(np.array([3.0, -2.0]))
    prior = GaussianMixture.single(np.zeros(4), np.eye(4) + 0.5)
    linear, unscented = step.propagate(prior), replace(step, matrix=None).propagate(prior)
    assert linear.means[0] == pytest.approx([3, -2, 0, 0])
    assert linear.covariances == pytest.approx(unscented.covariances)
