"""Mean shift up the posterior of any likelihood, in every dimension of the pose. This is ours.

The papers' step exists only for kernel histograms. Here a step along an axis goes to the mean of
three points, weighted by the density there, and their spacing follows the density's curvature.
"""

from typing import NamedTuple

import numpy as np

from kbf_tracker.core.arrays import Array, identity, softmax, transposed
from kbf_tracker.core.density.marginalised import Marginalised
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.filters.base import Likelihood
from kbf_tracker.core.filters.sampling import below_best

_SIDES = np.array([-1.0, 0.0, 1.0])
# The points' squared spacing, in variances. One step then goes 93% of the way to a Gaussian's top.
_SPACING = 3.0
# Bounds on the factor by which one step changes a variance.
_FASTEST_NARROWING, _FASTEST_WIDENING = 1 / 16, 4.0
# A climb ends once its step, in spacings, and its change of log variance are below these.
_SHORT_STEP, _SETTLED_VARIANCE = 0.1, 0.7


class Modes(NamedTuple):
    """Where n climbs ended (n, k), and the variance (n, k) along each axis there."""

    poses: Array
    variances: Array


class Ascent:
    """The product of a `prediction` over states and a `likelihood` over poses."""

    def __init__(self, prediction: GaussianMixture, likelihood: Likelihood) -> None:
        self._prediction, self._likelihood = prediction, likelihood
        self._prior = prediction.marginal(slice(likelihood.dimension))
        self.peaks = likelihood.peaks()

    def log_density(self, poses: Array) -> Array:
        """Up to a constant, which differs from call to call: (n, k) -> (n,)."""
        return below_best(self._likelihood(poses)) + self._prior.log_density(poses)

    def climb(self, starts: Array, steps: int) -> Modes:
        """At most `steps` steps from each of the poses `starts` (n, k)."""
        poses, moving = starts.copy(), np.arange(len(starts))
        variances = np.tile(self._first_variances(), (len(starts), 1))
        for _ in range(steps):
            spacings = np.sqrt(_SPACING * variances[moving])
            shifts, factors = self._step(poses[moving], spacings)
            poses[moving] += shifts * spacings
            variances[moving] *= factors
            unsettled = (abs(shifts) > _SHORT_STEP) | (abs(np.log(factors)) > _SETTLED_VARIANCE)
            moving = moving[unsettled.any(axis=1)]
            if not len(moving):
                break
        return Modes(poses, variances)

    def states_at(self, poses: Array, variances: Array) -> Marginalised:
        """A Gaussian over states at each mode (n, k), given the likeliest mode's variances (k,)."""
        parents = self._prior.log_terms(poses).argmax(axis=1)
        root = self._prior.inverse_roots[parents[0]]
        predicted = transposed(root) @ root
        measured = np.maximum(1 / variances - predicted.diagonal(), 0)
        blur = np.linalg.inv(predicted + np.diag(measured))
        return Marginalised.from_components(self._prediction, parents).given(poses, blur)

    def _first_variances(self) -> Array:
        variances = self._prior.covariance().diagonal()
        if self.peaks is None:
            return variances
        return 1 / (1 / variances + 1 / self.peaks.covariances[0].diagonal())

    def _step(self, poses: Array, spacings: Array) -> tuple[Array, Array]:
        """Along each axis (n, k): the shift in spacings, and the factor on the variance."""
        count, size = poses.shape
        offsets = _SIDES[:, None] * identity(size)[:, None] * spacings[:, None, None]
        points = (poses[:, None, None] + offsets).reshape(-1, size)
        logs = self.log_density(points).reshape(count, size, len(_SIDES))
        bends = logs @ [-1, 2, -1] / _SPACING
        factors = 1 / np.clip(bends, 1 / _FASTEST_WIDENING, 1 / _FASTEST_NARROWING)
        return softmax(logs) @ _SIDES, factors
