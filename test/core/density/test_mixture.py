import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import multivariate_normal

from kbf_tracker import GaussianMixture
from kbf_tracker.core.density.hypotheses import log_density_each, normalise_each, sample_each
from kbf_tracker.core.density.modes import most_significant_mode, reduce_to_modes
from kbf_tracker.core.density.unscented import unscented_transform

seeds = st.integers(0, 10_000)
dimensions = st.integers(1, 8)


def random_mixture(seed, count, dimension):
    rng = np.random.default_rng(seed)
    roots = rng.normal(size=(count, dimension, dimension))
    covariances = roots @ roots.transpose(0, 2, 1) + 0.3 * np.eye(dimension)
    means = 2 * rng.normal(size=(count, dimension))
    return GaussianMixture.of(rng.dirichlet(np.full(count, 3)), means, covariances)


def on_a_line(weights, means, deviations):
    return GaussianMixture.of(
        np.array(weights), np.array(means, float)[:, None], np.square(deviations)[:, None, None]
    )


@given(seeds, dimensions)
def test_density_agrees_with_scipy(seed, dimension):
    mixture = random_mixture(seed, 3, dimension)
    points = mixture.sample(5, np.random.default_rng(seed))
    expected = sum(
        weight * multivariate_normal(mean, covariance).pdf(points)
        for weight, mean, covariance in zip(
            mixture.weights, mixture.means, mixture.covariances, strict=True
        )
    )
    assert np.exp(mixture.log_density(points)) == pytest.approx(expected, rel=1e-8)


@given(seeds, dimensions, dimensions)
def test_product_is_the_pointwise_product(seed, seen, hidden):
    first, second = random_mixture(seed, 3, seen + hidden - 1), random_mixture(seed + 1, 2, seen)
    points = first.sample(5, np.random.default_rng(seed))
    expected = first.log_density(points) + second.log_density(points[:, :seen])
    assert first.times(second).log_density(points) == pytest.approx(expected, abs=1e-5)


@given(seeds, dimensions)
def test_reduction_keeps_mass_mean_and_covariance(seed, dimension):
    mixture = random_mixture(seed, 8, dimension)
    reduced = reduce_to_modes(mixture)
    assert np.exp(reduced.log_weights).sum() == pytest.approx(1)
    assert reduced.mean() == pytest.approx(mixture.mean())
    assert reduced.covariance() == pytest.approx(mixture.covariance())


@given(seeds, dimensions)
def test_unscented_transform_is_exact_for_a_linear_map(seed, dimension):
    mixture = random_mixture(seed, 2, dimension)
    matrix = np.random.default_rng(seed).normal(size=(3, dimension))
    moved = unscented_transform(mixture, lambda states: states @ matrix.T + 1, np.eye(3))
    assert moved.means == pytest.approx(mixture.means @ matrix.T + 1)
    assert moved.covariances == pytest.approx(matrix @ mixture.covariances @ matrix.T + np.eye(3))


@pytest.mark.parametrize("dimension", [1, 2, 5, 10])
def test_curvature_recovers_isolated_components(dimension):
    mixture = random_mixture(0, 2, dimension)
    mixture.means[1] += 1000
    reduced = reduce_to_modes(mixture, curvature=True)
    assert reduced.covariances == pytest.approx(mixture.covariances)


def test_reduction_finds_the_modes_that_a_grid_shows():
    mixture = on_a_line([0.3, 0.3, 0.2, 0.2], [0, 1, 10, 10.5], [1, 1, 0.7, 1.5])
    grid = np.linspace(-5, 15, 4001)
    density = mixture.log_density(grid[:, None])
    peaks = grid[1:-1][(density[1:-1] > density[2:]) & (density[1:-1] > density[:-2])]
    reduced = reduce_to_modes(mixture, curvature=True)
    assert reduced.means[:, 0] == pytest.approx(peaks, abs=0.02)
    assert reduced.weights == pytest.approx([0.6, 0.4])


def test_a_component_in_a_valley_is_not_taken_for_a_mode():
    mixture = on_a_line([0.49, 0.02, 0.49], [-2, 0, 2], [1, 1.0, 1])
    reduced = reduce_to_modes(mixture, curvature=True)
    valley = np.abs(reduced.means[:, 0]).argmin()
    assert len(reduced) == 3
    assert reduced.covariances[valley, 0, 0] == pytest.approx(1)


def test_the_most_significant_mode_respects_weights_and_neighbours():
    assert most_significant_mode(on_a_line([0.9, 0.1], [0, 6], [1, 0.8])) == pytest.approx(
        [0], abs=0.01
    )
    crowd_and_loner = on_a_line([0.22, 0.22, 0.22, 0.34], [-3, 0, 3, 20], [1.0] * 4)
    assert abs(most_significant_mode(crowd_and_loner)[0]) < 3.1


def test_each_hypothesis_is_sampled_and_scored_alone():
    mixture = on_a_line([0.01, 0.96, 0.03], [0, 50, 10], [1.0, 2, 1])
    mixture = normalise_each(mixture.relabelled(np.array([0, 1, 0])))
    points = sample_each(mixture, 400, np.random.default_rng(0))
    assert points.mean(axis=(1, 2)) == pytest.approx([7.5, 50], abs=0.05)
    expected = multivariate_normal(50, 4).logpdf(points[1])
    assert log_density_each(mixture, points)[1] == pytest.approx(expected)
