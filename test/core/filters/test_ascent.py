import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kbf_tracker import GaussianMixture
from kbf_tracker.core.filters.base import Likelihood
from kbf_tracker.evaluation.experiments.simulation import make_filter, standard_normal

pytestmark = [
    pytest.mark.parametrize("name", ["mean_shift", "pf_mean_shift"]),
    pytest.mark.filterwarnings("error"),
]


def posterior(name, likelihood):
    bayes = make_filter(name, 0)
    return bayes.update(bayes.start(standard_normal(likelihood.dimension)), likelihood)


def test_every_dimension_climbs_to_kalmans_posterior_whatever_its_width(name):
    seen, variances = np.array([1.0, -2, 0.5, 1]), np.array([0.001, 0.1, 1, 100])
    measured = GaussianMixture.single(seen, np.diag(variances))
    belief = posterior(name, Likelihood(measured.log_density, 4))
    exact = variances / (1 + variances)
    assert (belief.estimate - seen / (1 + variances)) / exact**0.5 == pytest.approx(0, abs=0.1)
    assert belief.covariance.diagonal() == pytest.approx(exact, rel=0.05)


def test_a_known_peak_is_reached_past_a_nearer_and_lower_one(name):
    means, covariances = np.array([[3.0, 3], [0, 0.2]]), np.tile(0.01 * np.eye(2), (2, 1, 1))
    peaks = GaussianMixture.of(np.array([1, 1e-9]), means, covariances)
    likelihood = Likelihood(peaks.log_density, 2)
    likelihood.peaks = lambda: peaks
    assert posterior(name, likelihood).estimate == pytest.approx(means[0] / 1.01, abs=0.02)


@given(st.sampled_from([np.nan, -np.inf, np.inf, -1e300]), st.floats(-9, 3), st.integers(-6, 12))
def test_a_likelihood_may_be_broken_anywhere(name, value, edge, exponent):
    def log_density(poses):
        return np.where(poses[:, 0] > edge, value, -(10.0**exponent) * (poses**2).sum(axis=1))

    belief = posterior(name, Likelihood(log_density, 2))
    assert np.isfinite(belief.estimate).all()
    assert np.linalg.eigvalsh(belief.covariance).min() > 0
