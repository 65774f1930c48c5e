"""Sums over upright boxes, for any number of channels."""

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.base import Search
from kbf_tracker.core.cues.window import Window

_WINDOW_PIXELS = 128 * 128


def search_window(frame: Array, search: Search) -> Window:
    """The pixels that these cues integrate."""
    return Window.covering(frame, search.bounds(margin=0.7), _WINDOW_PIXELS)


class IntegralImage:
    """The running sums of uint8 `channels` (rows, columns, c), which lie where `window` does."""

    def __init__(self, window: Window, channels: Array) -> None:
        self._window = window
        self._limit = np.array(channels.shape[1::-1])
        self._sums = cv2.integral(channels).reshape(-1, channels.shape[2])

    def means(self, boxes: Array, cells: tuple[int, int] = (1, 1)) -> tuple[Array, Array]:
        """The mean of each channel in a grid of (columns, rows) cells over each box.

        boxes (n, 4): left, top, right, bottom in the frame. Returns the means (n, cells, c) of the
        parts in view, and the share of each box that is in view (n,).
        """
        low, high = self._window.locate(boxes[:, :2]), self._window.locate(boxes[:, 2:])
        columns, rows = (
            np.linspace(low[:, axis], high[:, axis], cells[axis] + 1, axis=1)
            .clip(0, self._limit[axis])
            .round()
            .astype(np.intp)
            for axis in range(2)
        )
        corners = self._sums.take(rows[..., None] * (self._limit[0] + 1) + columns[:, None], axis=0)
        sums = np.diff(np.diff(corners, axis=1), axis=2)
        areas = np.diff(rows)[..., None] * np.diff(columns)[:, None]
        means = sums / np.maximum(areas, 1)[..., None]
        in_view = (high.clip(0, self._limit) - low.clip(0, self._limit)) / (high - low)
        return means.reshape(len(boxes), -1, sums.shape[3]), in_view.prod(axis=1)
