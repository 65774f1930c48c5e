"""The measures of Wu, Lim and Yang, "Online Object Tracking: A Benchmark", and the ellipse.

Boxes are arrays (..., 4) of x, y, width and height.
"""

from collections.abc import Iterable

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.io.boxes import Mark

OVERLAP_THRESHOLDS = np.linspace(0, 1, 21)
ERROR_THRESHOLDS = np.arange(51)
PRECISION_PIXELS = 20

# The 95% point of chi-squared with two degrees of freedom.
_ELLIPSE_95 = -2 * np.log(0.05)


def boxes_of(marks: Iterable[Mark]) -> Array:
    """(n, 4)."""
    return np.array([mark.box for mark in marks], float).reshape(-1, 4)


def overlap(boxes: Array, others: Array) -> Array:
    """Intersection over union: (..., 4), (..., 4) -> (...)."""
    starts = np.maximum(boxes[..., :2], others[..., :2])
    ends = np.minimum(boxes[..., :2] + boxes[..., 2:], others[..., :2] + others[..., 2:])
    shared = np.maximum(ends - starts, 0).prod(axis=-1)
    union = boxes[..., 2:].prod(axis=-1) + others[..., 2:].prod(axis=-1) - shared
    # Rounding must not lift equal boxes above the last threshold.
    return np.minimum(shared / union, 1)


def centre_error(boxes: Array, others: Array) -> Array:
    """The distance between centres, in pixels: (..., 4), (..., 4) -> (...)."""
    return np.linalg.norm(_centres(boxes) - _centres(others), axis=-1)


def success_curve(overlaps: Array) -> Array:
    """The share of overlaps (n,) strictly above each threshold. Its mean is the success AUC."""
    return (overlaps[:, None] > OVERLAP_THRESHOLDS).mean(axis=0)


def precision_curve(errors: Array) -> Array:
    """The share of centre errors (n,) that are at most 0, 1, ... 50 pixels."""
    return (errors[:, None] <= ERROR_THRESHOLDS).mean(axis=0)


def inside_ellipse(boxes: Array, covariances: Array, true_boxes: Array) -> Array:
    """Whether each true centre is in the 95% ellipse: (n, 4), (n, 2, 2), (n, 4) -> (n,)."""
    x, y = (_centres(true_boxes) - _centres(boxes)).T
    xx, xy, yy = covariances[:, 0, 0], covariances[:, 0, 1], covariances[:, 1, 1]
    # The squared Mahalanobis distance times the determinant, which may be zero.
    return yy * x**2 - 2 * xy * x * y + xx * y**2 < _ELLIPSE_95 * (xx * yy - xy**2)


def _centres(boxes: Array) -> Array:
    return boxes[..., :2] + boxes[..., 2:] / 2
