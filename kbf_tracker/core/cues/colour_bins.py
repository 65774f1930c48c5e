"""Colours, coarsened to 16 levels a channel, and their shares of a part of an image."""

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.geometry import Pair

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


def crop(image: Array, centre: Pair, sides: Pair, scale: float) -> Array:
    """The pixels that a box touches, when it is `scale` times as large."""
    across, down = (
        slice(int(max(middle - scale * side / 2, 0)), int(max(middle + scale * side / 2 + 1, 0)))
        for middle, side in zip(centre, sides, strict=True)
    )
    return image[down, across]


def colour_shares(bins: Array) -> Array:
    """The share of the pixels that falls in each bin, unless there are none."""
    return count_colours(bins).astype(np.float32) / max(bins.size, 1)


def target_and_surround(bins: Array, centre: Pair, sides: Pair) -> Array:
    """The histograms (2, bins) of a box and of what lies around it."""
    core, box, whole = (crop(bins, centre, sides, scale) for scale in (_CORE, 1, _SURROUND))
    counts = np.array([count_colours(core), count_colours(whole) - count_colours(box)], np.float32)
    counts /= np.array([[max(core.size, 1)], [max(whole.size - box.size, 1)]], np.float32)
    return counts


def target_lead(histograms: Array) -> Array:
    """Each colour's chance to be the target's, less a half: an unknown one counts for nothing."""
    target, surround = histograms
    return 0.5 * (target - surround) / (target + surround + 1e-4)
