"""The array type, and the batched operations that NumPy lacks or makes slow on small inputs."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

# exp() of anything lower underflows.
LOWEST_LOG = -700.0
# Below this size, the number of NumPy calls costs more than the arithmetic.
_SMALL = 256


def log_sum_exp(values: Array) -> Array:
    """log(sum(exp(values))) over the last axis."""
    if values.size < _SMALL:
        return np.logaddexp.reduce(values, axis=-1)
    top = values.max(axis=-1)
    return top + np.log(np.exp(values - top[..., None]).sum(axis=-1))


def softmax(values: Array) -> Array:
    """exp(values), scaled to sum to one over the last axis."""
    weights = np.exp(values - values.max(axis=-1, keepdims=True))
    return weights / weights.sum(axis=-1, keepdims=True)


def median_of(values: Array) -> float:
    """Of values (n,). If their number is even, it is the upper of the middle two."""
    return float(np.partition(values, len(values) // 2)[len(values) // 2])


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


@cache
def identity(dimension: int) -> Array:
    """The identity matrix, shared and therefore read-only."""
    matrix = np.eye(dimension)
    matrix.flags.writeable = False
    return matrix


def diagonal(entries: Array) -> Array:
    """Diagonal matrices: (..., d) -> (..., d, d)."""
    return entries[..., None] * identity(entries.shape[-1])


def positive_definite(covariances: Array) -> Array:
    """Covariances (..., d, d) cleared of the asymmetry and zero variances that rounding leaves."""
    margin = (1e-10 * np.abs(covariances) + 1e-14) * identity(covariances.shape[-1])
    return 0.5 * (covariances + transposed(covariances)) + margin
