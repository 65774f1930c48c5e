import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kbf_tracker import Particles
from kbf_tracker.core.density.particles import systematic_indices


@given(st.lists(st.floats(0.001, 1), min_size=1, max_size=30), st.integers(1, 200))
def test_systematic_resampling_is_off_by_less_than_one(shares, count):
    weights = np.array(shares) / sum(shares)
    indices = systematic_indices(weights, count, np.random.default_rng(count))
    assert np.abs(np.bincount(indices, minlength=len(weights)) - count * weights).max() < 1 + 1e-9


@given(st.lists(st.floats(-1e300, 1e300) | st.sampled_from([np.nan, -np.inf]), min_size=1))
def test_any_likelihood_leaves_finite_weights(logs):
    particles = Particles.uniform(np.zeros((len(logs), 2))).weighted_by(np.array(logs))
    assert particles.weights.sum() == pytest.approx(1)
    assert np.linalg.eigvalsh(particles.covariance()).min() > 0


def test_moments_agree_with_numpy():
    rng = np.random.default_rng(0)
    particles = Particles(rng.normal(size=(50, 3)), rng.normal(size=50))
    expected = np.cov(particles.states.T, aweights=particles.weights, ddof=0)
    assert particles.covariance() == pytest.approx(expected)
    assert particles.clusters().covariance() == pytest.approx(expected)


@pytest.mark.parametrize("centres", [[(0, 0)], [(0, 0), (12, 0)], [(0, 0), (30, 0), (30, 12)]])
def test_clusters_are_the_blobs_that_were_drawn(centres):
    rng = np.random.default_rng(0)
    states = np.concatenate([centre + rng.normal(size=(200, 2)) for centre in centres])
    clusters = Particles.uniform(states).clusters()
    assert clusters.means == pytest.approx(np.array(centres), abs=0.3)
