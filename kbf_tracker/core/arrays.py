"""The array type, and the batched operations that NumPy lacks or makes slow on small inputs."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

# exp() of anything lower underflows.
LOWEST_LOG = -700.0


def log_sum_exp(values: Array) -> Array:
    """log(sum(exp(values))) over the last axis."""
    top = values.max(axis=-1)
    return top + np.log(np.exp(values - top[..., None]).sum(axis=-1))


def softmax(values: Array) -> Array:
    """exp(values), scaled to sum to one over the last axis."""
    weights = np.exp(values - values.max(axis=-1, keepdims=True))
    return weights / weights.sum(axis=-1, keepdims=True)


def finite_logs(values: Array) -> Array:
    """Log-likelihoods with NaN and infinities replaced; all zero if none of them is finite."""
    finite = np.isfinite(values)
    if finite.all():
        return values
    if not finite.any():
        return np.zeros(values.shape)
    return np.where(finite, values, values[finite].min() + LOWEST_LOG)


def transposed(matrices: Array) -> Array:
    """(..., a, b) -> (..., b, a)."""
    return matrices.swapaxes(-1, -2)


def apply(matrices: Array, vectors: Array) -> Array:
    """Matrix times vector: (..., a, b), (..., b) -> (..., a)."""
    return (matrices @ vectors[..., None])[..., 0]


def outer(vectors: Array) -> Array:
    """Each vector's product with itself: (..., d) -> (..., d, d)."""
    return vectors[..., :, None] * vectors[..., None, :]


def diagonal(entries: Array) -> Array:
    """Diagonal matrices: (..., d) -> (..., d, d)."""
    return entries[..., None] * np.eye(entries.shape[-1])


def positive_definite(covariances: Array) -> Array:
    """Covariances (..., d, d) cleared of the asymmetry and zero variances that rounding leaves."""
    variances = np.abs(covariances.diagonal(axis1=-2, axis2=-1))
    return 0.5 * (covariances + transposed(covariances)) + diagonal(1e-10 * variances + 1e-14)
