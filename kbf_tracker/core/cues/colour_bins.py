"""Colours, coarsened to 16 levels a channel, and their shares of a part of an image."""

import numpy as np

from kbf_tracker.core.arrays import Array

_LEVELS = 16
# In target sides: where its colours are taken, and where its surround's.
_CORE = 0.85
_SURROUND = 2.0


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


def target_and_surround(bins: Array, centre: Array, sides: Array) -> Array:
    """The histograms (2, bins) of a box (centre (2,), sides (2,)) and of what lies around it."""
    core, box, whole = (count_colours(crop(bins, centre, s * sides)) for s in (_CORE, 1, _SURROUND))
    return np.array([shares(core), shares(whole - box)])


def target_lead(histograms: Array) -> Array:
    """Each colour's chance to be the target's, less a half: an unknown one counts for nothing."""
    target, surround = histograms
    return 0.5 * (target - surround) / (target + surround + 1e-4)
