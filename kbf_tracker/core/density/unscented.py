"""The unscented transform of every component of a mixture (Han et al. 2009, section 2.2)."""

from collections.abc import Callable

import numpy as np

from kbf_tracker.core.arrays import Array, positive_definite, transposed
from kbf_tracker.core.density.mixture import GaussianMixture

# The textbook 3 - d gives a negative centre weight, and indefinite covariances, above d = 3.
_LAMBDA = 1.0


def sigma_points(mixture: GaussianMixture) -> tuple[Array, Array]:
    """Eq 7: the points (k, 2d + 1, d), and the weights (2d + 1,) that all components share."""
    dimension = mixture.means.shape[1]
    columns = np.sqrt(dimension + _LAMBDA) * transposed(mixture.roots)
    centres = mixture.means[:, None]
    weights = np.full(2 * dimension + 1, 0.5 / (dimension + _LAMBDA))
    weights[0] = _LAMBDA / (dimension + _LAMBDA)
    return np.concatenate([centres, centres - columns, centres + columns], axis=1), weights


def unscented_transform(
    mixture: GaussianMixture, function: Callable[[Array], Array], noise: Array
) -> GaussianMixture:
    """Eqs 8 to 10: the mixture after `function`, (n, d) -> (n, e), plus `noise` (e, e)."""
    points, weights = sigma_points(mixture)
    moved = function(points.reshape(-1, points.shape[2])).reshape(*points.shape[:2], -1)
    means = weights @ moved
    offsets = moved - means[:, None]
    covariances = positive_definite((transposed(offsets) * weights) @ offsets + noise)
    return GaussianMixture(mixture.log_weights, means, covariances, mixture.ids)
