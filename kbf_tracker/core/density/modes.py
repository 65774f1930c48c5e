"""Mode finding in Gaussian mixtures (Han et al. 2009, sections 2.5 and 4)."""

import numpy as np

from kbf_tracker.core.arrays import Array, apply, outer, softmax, transposed
from kbf_tracker.core.density.mixture import GaussianMixture

_MAX_STEPS = 100
# Squared distances, in standard deviations of the kernels nearby.
_CONVERGED = 1e-4
_SAME_MODE = 0.25
_APART = 50.0
# How many widths of the components the search for the most significant mode goes through.
_SCALES = 4


def climb(mixture: GaussianMixture, points: Array) -> tuple[Array, Array]:
    """Variable-bandwidth mean shift (eqs 29, 30) from each point (n, d).

    Returns where they converge, (n, d), and the kernels' mean precision there, (n, d, d).
    """
    count, dimension = points.shape
    precisions = _precisions(mixture)
    pulls = apply(precisions, mixture.means)
    for _ in range(_MAX_STEPS):
        shares = softmax(mixture.log_terms(points))
        local = (shares @ precisions.reshape(len(mixture), -1)).reshape(count, dimension, dimension)
        steps = np.linalg.solve(local, (shares @ pulls)[..., None])[..., 0] - points
        points = points + steps
        if (steps * apply(local, steps)).sum(axis=1).max() < _CONVERGED:
            break
    return points, local


def relative_hessians(mixture: GaussianMixture, points: Array) -> Array:
    """The density's Hessian (eq 31) divided by the density: (n, d) -> (n, d, d)."""
    precisions = _precisions(mixture)
    gradients = apply(precisions, mixture.means - points[:, None])
    shares = softmax(mixture.log_terms(points))
    return np.einsum("nk,nkab->nab", shares, outer(gradients) - precisions)


def are_apart(mixture: GaussianMixture) -> bool:
    """Whether no component reaches another's mean, so that each is a mode as it stands."""
    variances = mixture.covariances.diagonal(axis1=1, axis2=2)
    # The distance along any one axis is a lower bound on the Mahalanobis distance.
    distances = ((mixture.means[:, None] - mixture.means) ** 2 / variances).max(axis=2)
    return np.count_nonzero(distances < _APART) == len(mixture)


def reduce_to_modes(mixture: GaussianMixture, curvature: bool = False) -> GaussianMixture:
    """One Gaussian for each mode, with the weight of the components that climb to it.

    Its moments are those of these components or, with `curvature`, its mean is the mode and its
    covariance follows from the Hessian (eq 32). A component that stops on a saddle stays as it is.
    """
    if are_apart(mixture):
        return mixture
    ends, precisions = climb(mixture, mixture.means)
    gaps = ends - ends[:, None]
    together = ((gaps @ precisions) * gaps).sum(axis=2) < _SAME_MODE
    if not curvature and together.sum() == len(mixture):
        return mixture
    hessians = relative_hessians(mixture, ends)
    is_peak = np.linalg.eigvalsh(hessians)[:, -1] < 0
    together = (together & is_peak & is_peak[:, None]) | np.eye(len(mixture), dtype=bool)
    reduced = mixture.merged(together.argmax(axis=1))
    if not curvature or not is_peak.any():
        return reduced
    peaks = reduced[is_peak[reduced.ids]]
    fitted = _fit_curvature(mixture, peaks, ends[peaks.ids], hessians[peaks.ids])
    return GaussianMixture.joined([fitted, reduced[~is_peak[reduced.ids]]])


def most_significant_mode(mixture: GaussianMixture) -> Array:
    """The mode (d,) reached by climbing while the covariances shrink from wide to true (eq 20)."""
    point = mixture.mean()[None]
    # Widening until every mean is within a standard deviation of the centre leaves one mode.
    widest = float((apply(mixture.inverse_roots, mixture.means - point) ** 2).sum(axis=1).max())
    for scale in np.geomspace(widest, 1, _SCALES) if widest > 1 else [1.0]:
        widened = GaussianMixture(
            mixture.log_weights, mixture.means, scale * mixture.covariances, mixture.ids
        )
        point = climb(widened, point)[0]
    return point[0]


def _precisions(mixture: GaussianMixture) -> Array:
    return transposed(mixture.inverse_roots) @ mixture.inverse_roots


def _fit_curvature(
    mixture: GaussianMixture, peaks: GaussianMixture, modes: Array, hessians: Array
) -> GaussianMixture:
    """Eq 32, whose printed exponent of the determinant should read 1 / (d + 2)."""
    spreads = np.linalg.inv(-hessians)
    log_heights = mixture.log_density(modes)
    log_volumes = np.linalg.slogdet(2 * np.pi * spreads)[1]
    log_scales = (2 * (peaks.log_weights - log_heights) - log_volumes) / (modes.shape[1] + 2)
    covariances = np.exp(log_scales)[:, None, None] * spreads
    return GaussianMixture(peaks.log_weights, modes, covariances, peaks.ids)
