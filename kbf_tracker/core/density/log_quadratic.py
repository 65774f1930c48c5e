"""One Gaussian through sampled values of a function, fitted to their logarithms.

This is our extension of Han et al. In many dimensions the values span orders of magnitude, so
that a few decide a kernel fit; their logarithms all count.
"""

from functools import cache

import numpy as np

from kbf_tracker.core.arrays import Array, transposed

# The constants below are tuned on synthetic problems like those of the `efficiency` experiment.

# The exponents tried on the weights, as multiples of one over the median drop in log value.
_TEMPERATURES = np.append(np.geomspace(16.0, 0.05, 16), 0.0)[:, None]
# A fit is used only if it predicts this share of the variance of samples that it leaves out.
_LEAST_EXPLAINED = 0.5
# Curvatures and steps are in whitened units, in which the first samples have a variance of one.
_LEAST_CURVATURE = 0.05
_FLAT_CURVATURE = 1e-6
_LONGEST_STEP = 1.5


def fit_log_quadratic(points: Array, log_values: Array) -> tuple[Array, Array, Array]:
    """Fit a + b.y - sum_i (s + e_i) y_i^2 / 2 to g sets of n samples.

    points (g, n, d), whitened by the density they were first drawn from; log_values (g, n).
    Returns each set's Gaussian, as its mean (g, d) and its precision along each axis (g, d),
    and whether it fits well enough to use (g,).
    """
    dimension = points.shape[2]
    values = (log_values - log_values.max(axis=1, keepdims=True))[:, None]
    weights = _tempered_weights(values, dimension)
    centres = weights @ points
    coefficients, fits = _regress(points - centres, values, weights)
    centres, slopes = centres[:, 0], coefficients[:, 1 : dimension + 1]
    curvatures = coefficients[:, dimension + 1 :]
    accepted = fits & (curvatures.sum(axis=1) > 0)
    curvatures = np.maximum(curvatures, _LEAST_CURVATURE)
    flat = values.min(axis=(1, 2)) > -1e-9
    curvatures[flat] = _FLAT_CURVATURE
    # A fit says little far from its samples: bound the step that it asks of the posterior mean.
    pulls = slopes - centres
    steps = np.hypot.reduce(pulls / (1 + curvatures), axis=1, keepdims=True)
    slopes = centres + pulls / np.maximum(steps / (_LONGEST_STEP * dimension**0.5), 1)
    return centres + slopes / curvatures, curvatures, accepted | flat


def _tempered_weights(values: Array, dimension: int) -> Array:
    """exp(beta * values), with the largest beta up to 1 that leaves enough effective samples.

    values (g, 1, n), at most zero. The weights (g, 1, n) of each set sum to one.
    """
    sets, _, count = values.shape
    wanted = min(0.95 * count, max(0.5 * count, 1.5 * (dimension + 2)))
    median_drop = 1e-9 - np.sort(values)[:, :, count // 2, None]
    weights = np.exp(np.minimum(_TEMPERATURES / median_drop, 1) * values)
    weights /= weights.sum(axis=2, keepdims=True)
    enough = (weights * weights).sum(axis=2) <= 1 / wanted
    return weights[np.arange(sets), enough.argmax(axis=1), None]


def _regress(offsets: Array, values: Array, weights: Array) -> tuple[Array, Array]:
    """Weighted ridge regression of values (g, 1, n) on offsets (g, n, d) and their squares.

    Returns the constant, slopes and curvatures (g, 2d + 1), and whether the leave-one-out
    residuals are small enough (g,).
    """
    ones, column = np.ones((*offsets.shape[:2], 1)), transposed(weights)
    design = np.concatenate([ones, offsets, -0.5 * offsets * offsets], axis=2)
    weighted = transposed(design) * (weights / (weights @ column))
    projection = transposed(np.linalg.inv(weighted @ design + _ridge(offsets.shape[2])) @ weighted)
    coefficients = values @ projection
    leverages = (design * projection).sum(axis=2)[:, None]
    errors = (values - coefficients @ transposed(design)) / np.maximum(1 - leverages, 1e-6)
    deviations = values - values @ column
    margins = ((1 - _LEAST_EXPLAINED) * deviations * deviations - errors * errors) @ column
    return coefficients[:, 0], margins[:, 0, 0] > 0


@cache
def _ridge(dimension: int) -> Array:
    """The penalty on the coefficients: slight, but for differences between the axes' curvatures.

    It is 0.001 s^2 + sum_i e_i^2, at the best division of the curvatures into s + e_i.
    """
    penalty = np.diag([1e-9] + [1e-3] * dimension + [1.0] * dimension)
    penalty[-dimension:, -dimension:] -= 1 / (dimension + 1e-3)
    return penalty
