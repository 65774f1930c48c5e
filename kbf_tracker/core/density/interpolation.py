"""A Gaussian mixture through sampled values of a function (Han et al. 2009, section 3).

Every function takes g independent sets of n samples at once.
"""

import numpy as np
from scipy.optimize import nnls

from kbf_tracker.core.arrays import Array, diagonal
from kbf_tracker.core.density.mixture import GaussianMixture

# Keeps the kernel of a repeated sample from vanishing.
_LEAST_VARIANCE = 1e-12


def isotropic_variances(points: Array, neighbour: int, scale: float) -> Array:
    """Our bandwidths: scale * (distance to the k-th neighbour)^2 / d. (g, n, d) -> (g, n, d)."""
    distances = _squared_gaps(points).sum(axis=3, keepdims=True)
    return _kth(distances, neighbour) * np.full(points.shape[2], scale / points.shape[2])


def per_axis_variances(points: Array, neighbour: int, scale: float) -> Array:
    """Eq 23: scale * (distance to the k-th neighbour along each axis)^2. (g, n, d) -> (g, n, d)."""
    return scale * _kth(_squared_gaps(points), neighbour)


def interpolate(points: Array, log_values: Array, variances: Array) -> GaussianMixture:
    """Kernels on the points, weighted by non-negative least squares (eqs 24 to 27).

    points (g, n, d); log_values (g, n), finite; variances (g, n, d).
    Returns the kernels of positive weight, each with the index of its set as id.
    """
    sets, count, _ = points.shape
    variances = np.maximum(variances, _LEAST_VARIANCE)
    # Rows are points and columns kernels: eq 25 is printed transposed. Unit peaks on both sides
    # keep the system well scaled.
    kernels = np.exp(-0.5 * (_squared_gaps(points) / variances[:, None]).sum(axis=3))
    tops = log_values.max(axis=1)
    values = np.exp(log_values - tops[:, None])
    blocks = np.einsum("gh,gji->gjhi", np.eye(sets), kernels).reshape(sets * count, -1)
    heights = _non_negative_solution(blocks, values.ravel()).reshape(sets, count)
    owners, used = np.nonzero(heights > 0)
    log_volumes = 0.5 * np.log(2 * np.pi * variances[owners, used]).sum(axis=1)
    log_weights = np.log(heights[owners, used]) + tops[owners] + log_volumes
    covariances = diagonal(variances[owners, used])
    return GaussianMixture(log_weights, points[owners, used], covariances, owners)


def _squared_gaps(points: Array) -> Array:
    return (points[:, :, None] - points[:, None]) ** 2


def _kth(distances: Array, neighbour: int) -> Array:
    rank = min(neighbour, distances.shape[1] - 1)
    return np.partition(distances, rank, axis=2)[:, :, rank]


def _non_negative_solution(matrix: Array, values: Array) -> Array:
    try:
        solution = nnls(matrix, values, maxiter=10 * len(values))[0]
        if np.isfinite(solution).all():
            return solution
    except (RuntimeError, ValueError, np.linalg.LinAlgError):
        pass
    # SciPy 1.12 to 1.15 give up on near-duplicate kernels. Smooth instead of interpolating.
    return values / matrix.sum(axis=1)
