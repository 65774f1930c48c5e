"""A detection as a measurement in a hypothesis's filter."""

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.density.belief import Belief, MixtureBelief
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.geometry import ANGLE, LOG_SIZE, box_sides

# Tuned: a sure detection's errors of x, y, width and height, as shares of the box's sides, and the
# seconds in which the cues drift as far. A width swings with arms and legs, so it drifts slowest.
_ERRORS, _DRIFT_SECONDS = np.array([0.08, 0.04, 0.1, 0.05]), np.array([0.25, 0.2, 1.5, 0.3])
# Tuned, in units of that error's variance: a first box's, and what a score of zero adds.
_FIRST_VARIANCE, _WEAK_VARIANCE = 3.0, 10.0
_TO_POSE = np.array([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0.5, 0.5], [0, 0, 1, -1]])
_TO_SIDES, _POSE_VARIANCES = np.linalg.inv(_TO_POSE), np.square(_TO_POSE * _ERRORS)


class Misalignment:
    """How far the box that the cues hold may lie from the object's own.

    The filter knows only the first. Its belief is widened by this before a detection updates it.
    """

    def __init__(self) -> None:
        self._variances = np.full(4, _FIRST_VARIANCE)

    def grow(self, seconds: float) -> None:
        self._variances = self._variances + seconds / _DRIFT_SECONDS

    def correction(self, innovation: Array, score: float) -> Array:
        """For a box with no filter: the change (5,) after a detection `innovation` (5,) away."""
        noise = 1 + _WEAK_VARIANCE * (1 - score)
        gains = self._variances / (self._variances + noise)
        self._variances = gains * noise
        return np.append(_TO_POSE @ (gains * (_TO_SIDES @ innovation[:ANGLE])), 0)

    def deviations(self, pose: Array) -> Array:
        """Of the error in a full pose's x, y, log size and log aspect ratio: (4,)."""
        return np.sqrt(_POSE_VARIANCES @ self._variances) * (*box_sides(pose), 1, 1)

    def update(
        self, belief: Belief, pose: Array, dimension: int, innovation: Array, score: float
    ) -> tuple[Belief, Array]:
        """The posterior and its full pose, after a detection that was `innovation` (5,) away.

        The filter estimates `dimension` entries of the pose, and the rest go by the gain alone.
        """
        errors = _TO_POSE * _ERRORS * [*box_sides(pose), 1, 1]
        noise = 1 + _WEAK_VARIANCE * (1 - score)
        gains = self._variances / (self._variances + noise)
        # An upright box says little of a turned ellipse's shape.
        measured = LOG_SIZE if pose[ANGLE] else ANGLE
        seen, prior = slice(min(dimension, measured)), belief.mixture
        widened = prior.covariances.copy()
        widened[:, seen, seen] += (errors * self._variances @ errors.T)[seen, seen]
        likelihood = GaussianMixture.single(
            (pose + innovation)[seen], (noise * errors @ errors.T)[seen, seen]
        )
        mixture = GaussianMixture(prior.log_weights, prior.means, widened, prior.ids)
        mixture = mixture.times(likelihood).normalised()
        estimate, corrected = mixture.heaviest(1).means[0], pose.copy()
        corrected[:measured] += gains[-1] * innovation[:measured]
        corrected[seen] = estimate[seen]
        self._variances = gains * noise
        return MixtureBelief(mixture, estimate), corrected
