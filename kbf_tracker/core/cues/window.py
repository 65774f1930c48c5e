"""A part of a frame, resampled so that work on it is bounded whatever its size."""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array


@dataclass(frozen=True, eq=False)
class Window:
    """BGR `pixels`; in the frame, `origin` (2,) is their corner and `step` (2,) their size."""

    pixels: Array
    origin: Array
    step: Array

    @classmethod
    def cut(cls, frame: Array, centre: Array, step: Array, size: tuple[int, int]) -> Window:
        """`size` (columns, rows) pixels about `centre`; the frame's border repeats beyond it."""
        origin = centre - step * size / 2
        first = origin + step / 2 - 0.5
        to_frame = np.array([[step[0], 0, first[0]], [0, step[1], first[1]]])
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        pixels = cv2.warpAffine(frame, to_frame, size, flags=flags, borderMode=cv2.BORDER_REPLICATE)
        return cls(as_bgr(pixels), origin, step)

    @classmethod
    def covering(cls, frame: Array, bounds: Array, most_pixels: int) -> Window:
        """The part of `bounds` (left, top, right, bottom) that is in the frame, never enlarged."""
        limit = np.array(frame.shape[1::-1])
        low = np.clip(np.floor(bounds[:2]), 0, limit - 1)
        high = np.clip(np.ceil(bounds[2:]), low + 1, limit)
        shrink = max(1.0, float(np.sqrt((high - low).prod() / most_pixels)))
        size = np.ceil((high - low) / shrink)
        return cls.cut(frame, (low + high) / 2, (high - low) / size, (int(size[0]), int(size[1])))

    def locate(self, points: Array) -> Array:
        """Points of the frame in this window's own coordinates: (..., 2) -> (..., 2)."""
        return (points - self.origin) / self.step


def as_bgr(pixels: Array) -> Array:
    """A grey or BGR image as BGR."""
    return cv2.cvtColor(pixels, cv2.COLOR_GRAY2BGR) if pixels.ndim == 2 else pixels
