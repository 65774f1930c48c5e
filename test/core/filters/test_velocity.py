"""No measurement sees the velocity, yet every filter must estimate it as the Kalman filter does."""

import numpy as np
import pytest

from kbf_tracker import GaussianMixture
from kbf_tracker.core.filters import FILTERS
from kbf_tracker.core.motion.constant_velocity import ConstantVelocity, ConstantVelocitySettings
from kbf_tracker.evaluation.experiments.simulation import NoisyFunction, make_filter

# As on video: pixels, 30 frames a second, and a prior on the velocity of 240 px/s.
STEP = ConstantVelocity(ConstantVelocitySettings()).transition(1 / 30, np.full(2, 60.0))
PRIOR = GaussianMixture.single(np.zeros(4), np.diag([10.0, 10, 240**2, 240**2]))
DEVIATION = 3.0


def kalman(mean, covariance, seen):
    mean = STEP.matrix @ mean
    covariance = STEP.matrix @ covariance @ STEP.matrix.T + STEP.noise
    if seen is None:
        return mean, covariance
    gain = covariance[:, :2] @ np.linalg.inv(covariance[:2, :2] + DEVIATION**2 * np.eye(2))
    return mean + gain @ (seen - mean[:2]), covariance - gain @ covariance[:2]


@pytest.mark.parametrize("name", FILTERS)
@pytest.mark.parametrize("restarts", [False, True])
def test_the_velocity_is_kalmans_through_a_gap_and_restarts(name, restarts):
    path = np.arange(40)[:, None] * [4.0, -2] + np.random.default_rng(0).normal(0, 3, (40, 2))
    bayes, exact = make_filter(name, 0), (PRIOR.means[0], PRIOR.covariances[0])
    belief, errors, ratios = bayes.start(PRIOR), [], []
    for number, point in enumerate(path):
        seen = None if 20 <= number < 23 else point
        belief, exact = bayes.predict(belief, STEP), kalman(*exact, seen)
        if seen is not None:
            belief = bayes.update(belief, NoisyFunction(seen, np.copy, DEVIATION, 2))
        errors.append(belief.estimate[2:] - exact[0][2:])
        ratios.append(belief.covariance.diagonal()[2:] / exact[1].diagonal()[2:])
        if restarts:
            belief = bayes.start(belief.mixture)
    # The Kalman filter's own standard deviation is over 100 px/s.
    assert np.sqrt(np.mean(np.square(errors))) < 5
    assert np.array(ratios) == pytest.approx(1, abs=0.1)
