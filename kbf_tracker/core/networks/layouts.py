"""What the exporters of YOLOX and of Ultralytics make a detector take and give.

Each decoder turns one image's output into boxes (n, 4) as centre x, centre y, width and height in
the input's pixels, and scores (n, classes).
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from kbf_tracker.core.arrays import Array

_YOLOX_STRIDES = (8, 16, 32)
# Candidates that are less likely to be any object are not decoded.
LEAST_SCORE = 0.1

Decoded = tuple[Array, Array]


class Layout(NamedTuple):
    """If `is_rgb`, the input is RGB from 0 to 1, and otherwise BGR from 0 to 255."""

    is_rgb: bool
    classes: int
    decode: Callable[[Array], Decoded]


def layout_of(output: Array, size: tuple[int, int], named_classes: int) -> Layout | None:
    """From the `output` for a blank input of `size` (columns, rows), or None if none fits.

    Only Ultralytics names the classes in the file; otherwise `named_classes` is 0.
    """
    rows, columns = output.shape
    if not named_classes:
        cells = _cells(size)
        if rows != len(cells) or columns <= 5:
            return None
        # Decoded centres spread over the input, and the others stay near zero.
        if np.ptp(output[:, 0]) > size[0] / 2:
            return Layout(False, columns - 5, _with_objectness)
        return Layout(False, columns - 5, lambda raw: _from_cells(raw, cells))
    if rows == 4 + named_classes:
        return Layout(True, named_classes, _by_columns)
    # YOLOv5 has three anchors in each cell.
    if (rows, columns) == (3 * len(_cells(size)), 5 + named_classes):
        return Layout(True, named_classes, _with_objectness)
    if columns == 6:
        return Layout(True, named_classes, lambda found: _end_to_end(found, named_classes))
    return None


@cache
def _cells(size: tuple[int, int]) -> Array:
    """Each candidate's column, row and stride: (n, 3)."""
    grids = [
        np.mgrid[stride : stride + 1, : size[1] // stride, : size[0] // stride].reshape(3, -1)
        for stride in _YOLOX_STRIDES
    ]
    return np.hstack(grids)[::-1].T


def _from_cells(output: Array, cells: Array) -> Decoded:
    boxes, scores = _with_objectness(output)
    own = cells[output[:, 4] >= LEAST_SCORE]
    return np.hstack([boxes[:, :2] + own[:, :2], np.exp(boxes[:, 2:])]) * own[:, 2:], scores


def _with_objectness(output: Array) -> Decoded:
    likely = output[output[:, 4] >= LEAST_SCORE]
    return likely[:, :4], likely[:, 4:5] * likely[:, 5:]


def _by_columns(output: Array) -> Decoded:
    likely = output[:, output[4:].max(axis=0) >= LEAST_SCORE].T
    return likely[:, :4], likely[:, 4:]


def _end_to_end(output: Array, classes: int) -> Decoded:
    """Rows of left, top, right, bottom, score and class."""
    low, high = output[:, :2], output[:, 2:4]
    scores = output[:, 4:5] * (output[:, 5:] == np.arange(classes))
    return np.hstack([(low + high) / 2, high - low]), scores
