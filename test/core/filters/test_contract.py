"""What every filter promises, on plain arrays."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kbf_tracker.core.density import interpolation
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.filters import FILTERS
from kbf_tracker.core.filters.climbing import ShiftingLikelihood
from kbf_tracker.core.motion import MOTIONS
from kbf_tracker.core.motion.base import Transition
from kbf_tracker.evaluation.experiments.simulation import NoisyFunction, make_filter, random_walk

# Mean shift goes to the likelihood's mode whatever the prior, so it is no Bayesian update.
CLIMBERS = {"mean_shift", "pf_mean_shift"}
PRIOR = GaussianMixture.single(np.array([1.0, -1.0]), np.eye(2))
WALK = random_walk(1, 2)

pytestmark = [pytest.mark.parametrize("name", FILTERS), pytest.mark.filterwarnings("error")]


class Seen(NoisyFunction, ShiftingLikelihood):
    """A point seen with Gaussian noise, offering all that any filter asks for."""

    def __init__(self, point, deviation=0.5):
        self.point = np.asarray(point, float)
        super().__init__(self.point, lambda poses: poses, deviation, len(self.point))

    def shift(self, poses):
        return poses + 0.9 * (self.point - poses)

    def conditioning(self, poses):
        return np.ones(len(poses))


class Blind(Seen):
    """The same `value` everywhere, so there is nowhere to climb to."""

    def __init__(self, value):
        super().__init__([0, 0], deviation=1e6)
        self.log_density = lambda poses: np.full(len(poses), value)

    def shift(self, poses):
        return poses


def assert_sound(belief, dimension):
    mixture, particles = belief.mixture, belief.particles
    assert belief.estimate.shape == (dimension,)
    assert mixture.means.shape == (len(mixture.weights), dimension)
    assert particles.states.shape == (len(particles.weights), dimension)
    assert len(set(mixture.ids)) == len(mixture)
    for numbers in (belief.estimate, mixture.means, particles.states):
        assert np.isfinite(numbers).all()
    for weights in (mixture.weights, particles.weights):
        assert weights.min() >= 0
        assert weights.sum() == pytest.approx(1)
    for covariance in (belief.covariance, *mixture.covariances):
        assert covariance == pytest.approx(covariance.T)
        assert np.linalg.cholesky(covariance).diagonal().min() > 0


def follow(name, points, seed=0, transition=WALK, prior=PRIOR):
    bayes = make_filter(name, seed)
    belief = bayes.start(prior)
    for point in points:
        belief = bayes.update(bayes.predict(belief, transition), Seen(point))
        yield belief


def test_it_agrees_with_kalman(name):
    points = np.random.default_rng(0).normal(size=(30, 2)).cumsum(axis=0)
    mean, variance, errors, ratios = PRIOR.means[0], 1.0, [], []
    for point, belief in zip(points, follow(name, points), strict=True):
        gain = (variance + 1) / (variance + 1.25)
        mean, variance = mean + gain * (point - mean), 0.25 * gain
        errors.append(belief.estimate - (point if name in CLIMBERS else mean))
        ratios.append(belief.covariance.diagonal() / variance)
        assert_sound(belief, 2)
    assert np.sqrt(np.mean(np.square(errors))) < 0.12
    assert np.median(ratios) == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("motion", MOTIONS)
def test_it_follows_with_every_motion_model_and_coasts(name, motion):
    model, noise = MOTIONS[motion](MOTIONS[motion].settings_type()), np.ones(2)
    step, deviations = model.transition(1.0, noise), [1, 1, *model.hidden_deviations(noise)]
    prior = GaussianMixture.single(np.zeros(len(deviations)), np.diag(np.square(deviations)))
    *_, belief = follow(name, np.arange(12)[:, None] * [0.8, -0.4], 0, step, prior)
    assert belief.estimate[:2] == pytest.approx([8.8, -4.4], abs=0.4)
    bayes, spreads = make_filter(name, 1), []
    for _ in range(20):
        spreads.append(belief.covariance[0, 0])
        belief = bayes.predict(belief, step)
        assert_sound(belief, len(deviations))
    assert spreads[0] < spreads[5] < spreads[19]


def test_the_same_seed_gives_the_same_beliefs(name):
    first, second = ([b.estimate for b in follow(name, np.eye(2), seed=7)] for _ in range(2))
    assert np.array_equal(first, second)


def test_an_update_leaves_its_prediction_usable(name):
    bayes = make_filter(name, 0)
    prediction = bayes.predict(bayes.start(PRIOR), WALK)
    before = prediction.particles.states.copy(), prediction.estimate.copy()
    bayes.update(prediction, Seen([3, 0]))
    assert np.array_equal(prediction.particles.states, before[0])
    assert np.array_equal(prediction.estimate, before[1])


def test_it_restarts_from_a_mixture_and_updates_at_once(name):
    means = np.array([[-3.0, 0], [3, 0]])
    bayes = make_filter(name, 0)
    belief = bayes.start(GaussianMixture.of(np.ones(2), means, np.tile(np.eye(2), (2, 1, 1))))
    assert_sound(belief, 2)
    assert bayes.update(belief, Seen([3, 0])).estimate == pytest.approx([3, 0], abs=0.3)


def test_weights_belong_to_their_particles(name):
    (belief,) = follow(name, [[2.5, 0.5]])
    particles = belief.particles
    assert particles.weights @ particles.states == pytest.approx(belief.estimate, abs=0.3)


@pytest.mark.parametrize("value", [-np.inf, np.nan, -1e300, 0.0])
def test_the_prediction_stands_if_the_likelihood_says_nothing(name, value):
    bayes = make_filter(name, 0)
    prediction = bayes.predict(bayes.start(PRIOR), WALK)
    posterior = bayes.update(prediction, Blind(value))
    assert_sound(posterior, 2)
    assert posterior.estimate == pytest.approx(prediction.estimate, abs=0.4)
    assert np.trace(posterior.covariance) > 0.7 * np.trace(prediction.covariance)


@given(
    st.sampled_from([np.nan, -np.inf, np.inf, -1e300]),
    st.floats(-3, 3),
    st.floats(-6, 3).map(lambda exponent: 10**exponent),
)
def test_a_likelihood_may_be_broken_in_places_and_of_any_width(name, value, edge, deviation):
    bayes, likelihood = make_filter(name, 0), Seen([0, 0], deviation)
    sound = likelihood.log_density
    likelihood.log_density = lambda poses: np.where(poses[:, 0] > edge, value, sound(poses))
    assert_sound(bayes.update(bayes.predict(bayes.start(PRIOR), WALK), likelihood), 2)


def test_identical_particles_without_noise_keep_a_sound_covariance(name, steps=200):
    still = Transition(lambda states: states, np.zeros((2, 2)))
    prior = GaussianMixture.single(np.array([300.0, 200.0]), 1e-30 * np.eye(2))
    for belief in follow(name, np.tile([300, 200], (steps, 1)), 0, still, prior):
        last = belief
    assert_sound(last, 2)
    assert last.estimate == pytest.approx([300, 200], abs=1e-3)


def test_it_needs_no_working_nnls(name, monkeypatch):
    def give_up(*_, **__):
        raise RuntimeError("Maximum number of iterations reached.")

    monkeypatch.setattr(interpolation, "nnls", give_up)
    settings = {"fit": "kernels"} if hasattr(FILTERS[name].settings_type, "fit") else {}
    bayes = make_filter(name, 0, **settings)
    posterior = bayes.update(bayes.predict(bayes.start(PRIOR), WALK), Seen([2, 0]))
    assert posterior.estimate == pytest.approx([2, 0], abs=0.6)
