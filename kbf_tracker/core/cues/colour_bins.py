"""Colours, coarsened to 16 levels a channel, and their shares of a part of an image."""

import numpy as np

from kbf_tracker.core.arrays import Array

_LEVELS = 16


def colour_bins(pixels: Array) -> Array:
    """BGR (rows, columns, 3) -> bin indices (rows, columns)."""
    levels = pixels // (256 // _LEVELS)
    return (levels[..., 0].astype(np.intp) * _LEVELS + levels[..., 1]) * _LEVELS + levels[..., 2]


def count_colours(bins: Array) -> Array:
    """How many pixels fall in each bin."""
    return np.bincount(bins.ravel(), minlength=_LEVELS**3)


def crop(image: Array, centre: Array, sides: Array) -> Array:
    """The pixels that a box (centre (2,), sides (2,)) touches."""
    left, top = np.maximum(centre - sides / 2, 0).astype(int)
    right, bottom = np.maximum(centre + sides / 2 + 1, 0).astype(int)
    return image[top:bottom, left:right]


def shares(counts: Array) -> Array:
    """Counts scaled to sum to one, unless there are none."""
    return counts.astype(np.float32) / max(int(counts.sum()), 1)
