"""The parts of a frame that a detector is shown, and what it can find in each."""

from __future__ import annotations

import math
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.window import as_bgr
from kbf_tracker.core.geometry import corners, upright_sides
from kbf_tracker.core.networks.detector import PADDING

# Tuned: the longer sides, in the detector's pixels, at which it finds these shares of the people.
_SIDES, _RECALLS = (20, 35, 55, 75, 130), (0, 0.45, 0.75, 0.88, 1)
# Tuned: the detector's pixels that neighbouring panes share, the zoom from one level to the next,
# and the greatest scale.
_SHARED, _ZOOM, _CLOSEST = 80, 1.75, 1.3
_MOST_LEVELS = 3
# A box that ends this near a cut, in the detector's pixels, is only a part of its object.
_CUT_MARGIN = 3
_INWARDS = np.array([1, 1, -1, -1])


class Look(NamedTuple):
    """One input of a detector: `panes` of a frame, at one `scale`, stacked from the top.

    panes (k, 4): left, top, right and bottom in the frame.
    limits (k, 4): the same for the boxes that each shows whole; the frame's border is no limit.
    """

    scale: float
    panes: Array
    limits: Array

    @classmethod
    def of(cls, scale: float, panes: Array, frame_size: tuple[int, ...]) -> Look:
        panes = panes.round().astype(int).clip(0, frame_size[::-1] * 2)
        is_cut = panes != (0, 0, *frame_size[::-1])
        limits = np.where(is_cut, panes + _INWARDS * _CUT_MARGIN / scale, -_INWARDS * np.inf)
        return cls(scale, panes, limits)

    def canvas(self, frame: Array, size: tuple[int, int]) -> Array:
        """The detector's input of `size` (columns, rows)."""
        canvas, band = np.full((size[1], size[0], 3), PADDING, np.uint8), size[1] // len(self.panes)
        for number, (left, top, right, bottom) in enumerate(self.panes.tolist()):
            wanted = self.scale * np.array([right - left, bottom - top])
            columns, rows = wanted.round().clip(1, (size[0], band)).astype(int).tolist()
            part = as_bgr(cv2.resize(frame[top:bottom, left:right], (columns, rows)))
            canvas[number * band : number * band + rows, :columns] = part
        return canvas

    def in_frame(self, boxes: Array, size: tuple[int, int]) -> tuple[Array, Array]:
        """The corners (n, 4) of boxes on the canvas, and whether (n,) each is whole."""
        band = size[1] // len(self.panes)
        pane = ((boxes[:, 1] + boxes[:, 3]) // (2 * band)).clip(0, len(self.panes) - 1).astype(int)
        origins = self.panes[pane, :2] - np.outer(pane, (0, band / self.scale))
        placed = boxes / self.scale + np.tile(origins, 2)
        return placed, _within(placed, self.limits[pane])

    def recall(self, poses: Array) -> Array:
        """How well it shows a thing at each full pose, from 0 to 1: (n, 5) -> (n,)."""
        is_whole = _within(corners(poses)[:, None], self.limits).any(axis=1)
        return is_whole * np.interp(self.scale * upright_sides(poses).max(axis=1), _SIDES, _RECALLS)


@lru_cache(maxsize=4)
def looks_at(frame_size: tuple[int, ...], size: tuple[int, int]) -> list[Look]:
    """For frames of (rows, columns) and an input of (columns, rows): the whole, then close-ups."""
    looks, extent = [_whole(frame_size, size)], np.array(frame_size[::-1])
    for level in range(1, _MOST_LEVELS):
        scale = _ZOOM**level * looks[0].scale
        if scale <= _CLOSEST:
            sides = np.divide(size, scale)
            starts = (_starts(*own, _SHARED / scale) for own in zip(extent, sides, strict=True))
            panes = (np.append(start, start + sides) for start in product(*starts))
            looks += [Look.of(scale, pane[None], frame_size) for pane in panes]
    return looks


def _whole(frame_size: tuple[int, ...], size: tuple[int, int]) -> Look:
    """A wide frame is cut into the number of strips that shows it largest."""
    rows, columns = frame_size

    def scale_with(strips: int) -> float:
        return min(size[1] // strips / rows, (strips * (size[0] - _SHARED) + _SHARED) / columns)

    strips = max(range(1, 5), key=scale_with)
    width = size[0] / scale_with(strips)
    lefts = np.linspace(0, max(columns - width, 0), strips)
    panes = np.array([[left, 0, left + width, rows] for left in lefts])
    return Look.of(scale_with(strips), panes, frame_size)


def _starts(length: float, side: float, shared: float) -> Array:
    """Of the fewest tiles that cover a length, and share at least so much."""
    spare = max(round(length - side), 0)
    # A sliver is not worth a row of tiles.
    count = math.ceil(spare / max(side - shared, side / 2) - 0.05) + 1
    return np.linspace(0, spare, count)


def _within(boxes: Array, limits: Array) -> Array:
    return ((boxes - limits) * _INWARDS).min(axis=-1) > 0
