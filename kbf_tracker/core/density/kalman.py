"""The Kalman update by a point measurement (Shen et al. 2005, eqs 4 and 5), in unscented form."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from kbf_tracker.core.arrays import Array, positive_definite
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.density.unscented import unscented_transform


@dataclass(frozen=True, eq=False)
class PointMeasurement:
    """value (m,) = function(pose) + Gaussian noise (m, m), where function is (n, k) -> (n, m)."""

    value: Array
    function: Callable[[Array], Array]
    noise: Array


def kalman_update(
    prior: GaussianMixture, measurement: PointMeasurement, around: GaussianMixture
) -> GaussianMixture:
    """The posterior of one Gaussian, with the measurement linearised over the Gaussian `around`.

    Around the prior this is the unscented update, and for a linear function the plain one.
    """
    size, dimension = len(measurement.value), prior.means.shape[1]
    joint = unscented_transform(
        around,
        lambda poses: np.hstack([measurement.function(poses), poses]),
        np.zeros((size + dimension,) * 2),
    )
    mean, covariance = joint.means[0], joint.covariances[0]
    matrix = np.linalg.solve(covariance[size:, size:], covariance[size:, :size]).T
    unexplained = covariance[:size, :size] - matrix @ covariance[size:, :size]

    innovation = measurement.value - mean[:size] - matrix @ (prior.means[0] - mean[size:])
    predicted, noise = prior.covariances[0], measurement.noise + unexplained
    gain = np.linalg.solve(matrix @ predicted @ matrix.T + noise, matrix @ predicted).T
    kept = np.eye(dimension) - gain @ matrix
    updated = kept @ predicted @ kept.T + gain @ noise @ gain.T
    return GaussianMixture.single(prior.means[0] + gain @ innovation, positive_definite(updated))
