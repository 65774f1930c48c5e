"""What a box shows, as one unit vector: its gradient cells, and the colours of its halves."""

from functools import cache

import cv2
import numpy as np
from scipy.ndimage import gaussian_filter1d

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.correlation.features import CELL, gradient_cells
from kbf_tracker.core.cues.window import Window
from kbf_tracker.core.geometry import ANGLE, sides

_SIDE, _LEVELS = 24, 9
_CELLS, _BINS = _SIDE // CELL, _LEVELS**3
# Tuned: the gradients' weight beside the colours, and a blur that forgives a box a little off.
_GRADIENT_WEIGHT, _BLUR = 0.55, gaussian_filter1d(np.eye(_CELLS, dtype=np.float32), 0.7, axis=0)
# A box's rim is mostly background, so it counts for less.
_PIXEL_WEIGHTS = np.outer(*[np.hanning(_SIDE + 2)[1:-1]] * 2).ravel()
_CELL_WEIGHTS = np.sqrt(_PIXEL_WEIGHTS).reshape(_CELLS, CELL, _CELLS, CELL).mean(axis=(1, 3))


def describe(frame: Array, poses: Array) -> Array:
    """Full poses (n, 5) -> (n, length)."""
    patches = np.concatenate(
        [
            Window.smooth(frame, pose[:2], step, (_SIDE, _SIDE), pose[ANGLE]).pixels
            for pose, step in zip(poses, sides(poses) / _SIDE, strict=True)
        ]
    )
    gradients, colours = (_unit(own(patches, len(poses))) for own in (_gradients, _colours))
    return _unit(np.hstack([_GRADIENT_WEIGHT * gradients, colours])).astype(np.float32)


def _gradients(patches: Array, count: int) -> Array:
    cells = gradient_cells(patches).reshape(-1, count, _CELLS, _CELLS).swapaxes(0, 1)
    means = np.add.reduce(cells, axis=(1, 2, 3), keepdims=True) / cells[0].size
    return (_BLUR @ (cells - means) @ _BLUR.T * _CELL_WEIGHTS).reshape(count, -1)


def _colours(patches: Array, count: int) -> Array:
    """Roots of histograms, so that a product of two is their Bhattacharyya coefficient."""
    levels = cv2.LUT(cv2.cvtColor(patches, cv2.COLOR_BGR2YCrCb), _level_table())
    bins = (levels @ _LEVELS ** np.arange(3)).reshape(2 * count, -1)
    bins += _BINS * np.arange(2 * count)[:, None]
    counts = np.bincount(bins.ravel(), np.tile(_PIXEL_WEIGHTS, count), 2 * count * _BINS)
    return np.sqrt(counts.reshape(count, -1))


@cache
def _level_table() -> Array:
    """Of Y, Cr and Cb. Tuned: dark and pale levels are finer, and grey is in the middle of one."""
    values = np.arange(256)
    chroma = np.digitize(values - 128, [-36, -20, -10, -3, 4, 11, 21, 37])
    return np.dstack([(values / 256) ** 0.7 * 8, chroma, chroma]).astype(np.uint8)


def _unit(vectors: Array) -> Array:
    return vectors / np.sqrt(np.square(vectors).sum(axis=1, keepdims=True) + 1e-9)
