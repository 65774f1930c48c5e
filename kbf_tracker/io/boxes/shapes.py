"""The upright boxes around the shapes that people label with."""

from collections.abc import Sequence

import numpy as np

from kbf_tracker import Box
from kbf_tracker.core.arrays import Array
from kbf_tracker.io.boxes.records import NO_BOX


def polygon_boxes(corners: Array) -> Array:
    """(..., corners, 2) -> (..., 4)."""
    low, high = corners.min(axis=-2), corners.max(axis=-2)
    with np.errstate(invalid="ignore"):
        return np.concatenate([low, high - low], axis=-1)


def between_corners(corners: Array) -> Array:
    """Left, top, right and bottom (n, 4) -> (n, 4)."""
    with np.errstate(invalid="ignore"):
        return np.hstack([corners[:, :2], corners[:, 2:] - corners[:, :2]])


def mask_box(left: int, top: int, width: int, runs: Sequence[int]) -> Box:
    """Of a mask in a window, coded row by row as runs that are empty and set in turn."""
    lengths = np.array(runs, np.int64)
    ends = np.cumsum(lengths)[1::2]
    first, last = ((ends - offset)[lengths[1::2] > 0] for offset in (lengths[1::2], 1))
    if width <= 0 or not len(first):
        return NO_BOX
    # A run that goes on in the next row touches both sides of the window.
    wraps = (first // width != last // width).any()
    low = np.array([0 if wraps else (first % width).min(), first[0] // width])
    high = np.array([width - 1 if wraps else (last % width).max(), last[-1] // width])
    return Box(*np.add(low, [left, top], dtype=float), *(high - low + 1.0))
