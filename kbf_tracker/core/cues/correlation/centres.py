"""Where the position filter sees a target: by a scan of a wide window, or a glance at a close."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.correlation.features import CELL
from kbf_tracker.core.cues.correlation.position_filter import (
    UPSAMPLING,
    PositionFilter,
    Surroundings,
    close_responses,
)
from kbf_tracker.core.cues.window import Window

_PIXELS_A_SHIFT = CELL / UPSAMPLING
# Tuned: a peak counts if it reaches this share of the highest.
_LOWEST_PEAK = 0.5
_MOST_PEAKS = 6
_PEAK_NEIGHBOURHOOD = np.ones((7, 7), np.uint8)


class Centres(NamedTuple):
    """The `response` to a `window`, and its peaks' `places` (k, 2) in the frame and `heights` (k,).

    Only a scan sees the `surroundings`.
    """

    window: Window
    response: Window
    places: Array
    heights: Array
    surroundings: Surroundings | None


def scan(position: PositionFilter, window: Window) -> Centres:
    """The highest peaks in a wide window."""
    seen = Surroundings.of(window)
    values = position.response(seen)
    top = values.max()
    floor = np.maximum(cv2.dilate(values, _PEAK_NEIGHBOURHOOD), min(top, _LOWEST_PEAK * top))
    indices = np.flatnonzero(values >= floor)
    indices = indices[np.argsort(-values.take(indices))[:_MOST_PEAKS]]
    response = _in_place(values, window)
    places = response.in_frame(_refined(values, indices))
    return Centres(window, response, places, values.take(indices), seen)


def glance(positions: Sequence[PositionFilter], windows: Sequence[Window]) -> list[Centres | None]:
    """The top of each close window, or None where that is at its edge and so may be no peak."""
    values = close_responses(positions, windows)
    count, side, _ = values.shape
    tops = values.reshape(count, -1).argmax(axis=1)
    indices = tops + side**2 * np.arange(count)
    shifts, heights = _refined(values, indices)[:, None], values.take(indices)[:, None]
    found: list[Centres | None] = []
    for own, window, top, shift, height in zip(
        values, windows, tops.tolist(), shifts, heights, strict=True
    ):
        response = _in_place(own, window)
        is_inside = all(0 < coordinate < side - 1 for coordinate in divmod(top, side))
        centres = Centres(window, response, response.in_frame(shift), height, None)
        found.append(centres if is_inside else None)
    return found


def _in_place(values: Array, window: Window) -> Window:
    """A square response, laid over the middle of the window that it is from."""
    corner = len(window.pixels) / 2 - _PIXELS_A_SHIFT * (len(values) // 2)
    origin = window.in_frame(np.array([corner, corner]))
    return Window(values, origin, _PIXELS_A_SHIFT * window.step, window.angle)


def _refined(values: Array, indices: Array) -> Array:
    """Columns and rows (k, 2) of the peaks at flat indices (k,) of square tables, by parabolas."""
    side, indices = values.shape[-1], indices[:, None]
    strides = np.array([1, side])
    before, after = (values.take(indices + step, mode="wrap") for step in (-strides, strides))
    bends = np.minimum(before + after - 2 * values.take(indices), -1e-9)
    return indices // strides % side + 0.5 * (before - after) / bends
