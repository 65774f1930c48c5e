import numpy as np
import pytest
from scipy.stats import multivariate_normal

from kbf_tracker.core.density.diffused import Diffused
from kbf_tracker.core.density.kalman import PointMeasurement, kalman_update
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.density.particles import Particles
from kbf_tracker.core.filters.base import Likelihood
from kbf_tracker.core.motion.autoregressive import Autoregressive, AutoregressiveSettings
from kbf_tracker.evaluation.experiments.simulation import (
    NoisyFunction,
    make_filter,
    random_walk,
    standard_normal,
)


def test_a_point_is_weighted_by_the_sum_over_all_parents():
    rng, noise = np.random.default_rng(0), np.array([[1.0, 0.4], [0.4, 0.5]])
    centres, points = rng.normal(size=(7, 2)), 2 * rng.normal(size=(9, 2))
    weighed = Diffused(Particles.uniform(centres), noise, np.arange(2)).weigh(points, rng)
    exact = sum(multivariate_normal(centre, noise).pdf(points) for centre in centres)
    assert weighed.weights == pytest.approx(exact / exact.sum())
    assert np.array_equal(weighed.states, points)


def test_a_linear_measurement_gives_the_textbook_update():
    matrix, covariance = np.array([[1.0, 2.0]]), np.array([[2.0, 0.5], [0.5, 1.0]])
    prior = GaussianMixture.single(np.array([1.0, -1.0]), covariance)
    measurement = PointMeasurement(np.array([3.0]), lambda x: x @ matrix.T, np.array([[0.5]]))
    gain = covariance @ matrix.T / 8.5
    for around in (prior, standard_normal(2)):
        posterior = kalman_update(prior, measurement, around)
        assert posterior.means[0] == pytest.approx(prior.means[0] + 4 * gain[:, 0])
        assert posterior.covariances[0] == pytest.approx(covariance - gain @ matrix @ covariance)


@pytest.mark.parametrize("first_stage", ["kalman", "particles"])
@pytest.mark.parametrize("loops", [1, 3])
def test_a_velocity_without_noise_of_its_own_is_estimated_as_by_kalman(first_stage, loops):
    step = Autoregressive(AutoregressiveSettings()).transition(1.0, np.full(2, 0.7))
    bayes = make_filter("augmented", 0, particles=600, first_stage=first_stage, loops=loops)
    exact = standard_normal(4)
    belief, matrix = bayes.start(exact), step.move(np.eye(4)).T
    for seen in np.arange(1, 7)[:, None] * [1.0, -0.5]:
        belief = bayes.update(bayes.predict(belief, step), NoisyFunction(seen, np.copy, 0.5, 2))
        covariance = matrix @ exact.covariances[0] @ matrix.T + step.noise
        exact = GaussianMixture.single(matrix @ exact.means[0], covariance)
        exact = exact.times(GaussianMixture.single(seen, 0.25 * np.eye(2)))
    assert belief.estimate == pytest.approx(exact.means[0], abs=0.12)
    assert belief.covariance == pytest.approx(exact.covariances[0], abs=0.12)


@pytest.mark.parametrize("first_stage", ["kalman", "particles"])
def test_more_loops_find_a_likelihood_that_the_first_stage_misses(first_stage):
    def error(loops, seed):
        settings = {"first_stage": first_stage, "first_particles": 10, "particles": 50}
        bayes = make_filter("augmented", seed, loops=loops, **settings)
        prediction = bayes.predict(bayes.start(standard_normal(2)), random_walk(1, 2))
        posterior = bayes.update(prediction, NoisyFunction(np.exp([3, 3]), np.exp, 0.5, 2))
        return np.abs(posterior.estimate - 3).max()

    once, often = (np.median([error(loops, seed) for seed in range(9)]) for loops in (1, 6))
    assert often < min(0.2, once / 3)


def test_the_first_cue_only_proposes_and_the_second_decides():
    class TwoCues(NoisyFunction):
        def stages(self):
            return self, NoisyFunction(np.array([1.0]), np.copy, 0.5, 1)

    bayes = make_filter("augmented", 0, particles=1000, cue_each=True)
    prediction = bayes.predict(bayes.start(standard_normal(1)), random_walk(1, 1))
    posterior = bayes.update(prediction, TwoCues(np.array([2.0]), np.copy, 1.0, 1))
    assert posterior.particles.states.mean() == pytest.approx(2 * 2 / 3, abs=0.1)
    assert posterior.estimate == pytest.approx(2 / 2.25, abs=0.05)


def test_a_kalman_stage_says_what_it_needs():
    bayes = make_filter("augmented", 0)
    prediction = bayes.predict(bayes.start(standard_normal(1)), random_walk(1, 1))
    with pytest.raises(TypeError, match="StagedLikelihood"):
        bayes.update(prediction, Likelihood(lambda poses: -poses[:, 0], 1))
