"""What a box shows, as two unit vectors: its gradient cells, and the colours of its halves."""

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.correlation.features import CELL, gradient_cells
from kbf_tracker.core.cues.window import Window
from kbf_tracker.core.geometry import ANGLE, sides

_SIDE = 24
_CELLS = _SIDE // CELL
_LEVELS = 8
# A box's rim is mostly background, so it counts for less.
_LINE_WEIGHTS = np.hanning(_SIDE + 2)[1:-1]
_PIXEL_WEIGHTS = np.outer(_LINE_WEIGHTS, _LINE_WEIGHTS).ravel()
_CELL_WEIGHTS = np.sqrt(_PIXEL_WEIGHTS).reshape(_CELLS, CELL, _CELLS, CELL).mean(axis=(1, 3))
_BIN_STRIDES = np.array([_LEVELS**2, _LEVELS, 1])
_HALVES = np.arange(2).repeat(_SIDE**2 // 2) * _LEVELS**3
LENGTH = 2 * _LEVELS**3


def describe(frame: Array, poses: Array) -> Array:
    """Full poses (n, 5) -> (2, n, LENGTH): gradients, padded with zeros, and then colours."""
    patches = np.concatenate(
        [
            Window.smooth(frame, pose[:2], step, (_SIDE, _SIDE), pose[ANGLE]).pixels
            for pose, step in zip(poses, sides(poses) / _SIDE, strict=True)
        ]
    )
    count = len(poses)
    cells = gradient_cells(patches).reshape(-1, count, _CELLS, _CELLS).swapaxes(0, 1)
    means = np.add.reduce(cells, axis=(1, 2, 3), keepdims=True) / cells[0].size
    gradients = (cells - means) * _CELL_WEIGHTS
    bins = (patches // (256 // _LEVELS) @ _BIN_STRIDES).reshape(count, -1) + _HALVES
    bins += LENGTH * np.arange(count)[:, None]
    colours = np.bincount(
        bins.ravel(), _PIXEL_WEIGHTS[None].repeat(count, 0).ravel(), count * LENGTH
    )

    both = np.zeros((2, count, LENGTH), np.float32)
    both[0, :, : gradients[0].size] = gradients.reshape(count, -1)
    both[1] = np.sqrt(colours.reshape(count, -1))
    return both / np.sqrt(np.square(both).sum(axis=2, keepdims=True) + 1e-9)
