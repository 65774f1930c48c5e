"""One Gaussian through sampled values of a function, fitted to their logarithms.

This is our extension of Han et al. In many dimensions the values span orders of magnitude, so
that a few decide a kernel fit; their logarithms all count.
"""

from functools import cache

import numpy as np

from kbf_tracker.core.arrays import Array, apply, diagonal, softmax, transposed
from kbf_tracker.core.density.mixture import GaussianMixture

_TEMPERATURES = np.append(np.geomspace(16.0, 0.05, 16), 0.0)
_LEAST_EXPLAINED = 0.5
_LEAST_CURVATURE = 0.05
_FLAT_CURVATURE = 1e-6
_LONGEST_STEP = 1.5


def fit_log_quadratic(points: Array, log_values: Array) -> tuple[GaussianMixture, Array]:
    """Fit a + b.y - sum_i (s + e_i) y_i^2 / 2 to g sets of n samples.

    points (g, n, d), whitened by the density they were first drawn from; log_values (g, n).
    Returns a Gaussian for each set, up to a factor, and whether it fits well enough to use (g,).
    """
    sets, _, dimension = points.shape
    values = log_values - log_values.max(axis=1, keepdims=True)
    weights = _tempered_weights(values, dimension)
    centres = apply(transposed(points), weights)
    coefficients, explained = _regress(points - centres[:, None], values, weights)
    slopes = coefficients[:, 1 : dimension + 1]
    curvatures = coefficients[:, dimension + 1, None] + coefficients[:, dimension + 2 :]
    flat = values.min(axis=1) > -1e-9
    accepted = flat | ((explained > _LEAST_EXPLAINED) & (curvatures.sum(axis=1) > 0))
    curvatures = np.where(flat[:, None], _FLAT_CURVATURE, np.maximum(curvatures, _LEAST_CURVATURE))
    # A fit says little far from its samples: bound the step that it asks of the posterior mean.
    steps = np.sqrt((((slopes - centres) / (1 + curvatures)) ** 2).mean(axis=1, keepdims=True))
    slopes = centres + (slopes - centres) / np.maximum(steps / _LONGEST_STEP, 1)
    means = centres + slopes / curvatures
    fitted = GaussianMixture(np.zeros(sets), means, diagonal(1 / curvatures), np.arange(sets))
    return fitted, accepted


def _tempered_weights(values: Array, dimension: int) -> Array:
    """exp(beta * values), with the largest beta up to 1 that leaves enough effective samples."""
    sets, count = values.shape
    wanted = min(0.95 * count, max(0.5 * count, 1.5 * (dimension + 2)))
    typical_drop = 1e-9 - np.partition(values, count // 2, axis=1)[:, count // 2, None]
    betas = np.minimum(_TEMPERATURES / typical_drop, 1)
    weights = softmax(betas[:, :, None] * values[:, None])
    enough = (weights**2).sum(axis=2) * wanted <= 1
    return weights[np.arange(sets), enough.argmax(axis=1)]


def _regress(offsets: Array, values: Array, weights: Array) -> tuple[Array, Array]:
    """Weighted ridge regression: its coefficients (g, 2d + 2) and leave-one-out R^2 (g,)."""
    bowls = -0.5 * offsets**2
    ones = np.ones((*values.shape, 1))
    design = np.concatenate([ones, offsets, bowls.sum(axis=2, keepdims=True), bowls], axis=2)
    weighted = transposed(design) * (weights / (weights**2).sum(axis=1, keepdims=True))[:, None]
    projection = np.linalg.solve(weighted @ design + _ridge(offsets.shape[2]), weighted)
    coefficients = apply(projection, values)
    leverages = (design * transposed(projection)).sum(axis=2)
    errors = (values - apply(design, coefficients)) / np.maximum(1 - leverages, 1e-6)
    deviations = values - (weights * values).sum(axis=1, keepdims=True)
    total = (weights * deviations**2).sum(axis=1) + 1e-30
    return coefficients, 1 - (weights * errors**2).sum(axis=1) / total


@cache
def _ridge(dimension: int) -> Array:
    """Axes differ in curvature only where the samples insist."""
    return np.diag([1e-9] + [1e-3] * (dimension + 1) + [1.0] * dimension)
