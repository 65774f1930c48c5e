"""A part of a frame, resampled so that work on it is bounded whatever its size."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
from scipy.ndimage import map_coordinates

from kbf_tracker.core.arrays import Array

# Sampling a frame more sparsely than this lets fine texture alias.
_LONGEST_PLAIN_STEP = 1.8


@dataclass(frozen=True, eq=False)
class Window:
    """BGR `pixels`; in the frame, `origin` (2,) is their corner and `step` (2,) their size.

    The window is turned clockwise about its origin by `angle`.
    """

    pixels: Array
    origin: Array
    step: Array
    angle: float = 0.0

    @classmethod
    def cut(
        cls, frame: Array, centre: Array, step: Array, size: tuple[int, int], angle: float = 0.0
    ) -> Window:
        """`size` (columns, rows) pixels about `centre`; the frame's border repeats beyond it."""
        axes = _turn(angle) * step
        origin = centre - axes @ size / 2
        to_frame = np.column_stack([axes, origin + axes.sum(axis=1) / 2 - 0.5])
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        pixels = cv2.warpAffine(frame, to_frame, size, flags=flags, borderMode=cv2.BORDER_REPLICATE)
        return cls(as_bgr(pixels), origin, step, angle)

    @classmethod
    def smooth(
        cls, frame: Array, centre: Array, step: Array, size: tuple[int, int], angle: float = 0.0
    ) -> Window:
        """As `cut`, but a coarse pixel is the mean of four samples."""
        if step[0] * step[1] <= _LONGEST_PLAIN_STEP**2:
            return cls.cut(frame, centre, step, size, angle)
        fine = cls.cut(frame, centre, step / 2, (2 * size[0], 2 * size[1]), angle)
        pixels = cv2.resize(fine.pixels, size, interpolation=cv2.INTER_AREA)
        return cls(pixels, fine.origin, step, angle)

    @classmethod
    def covering(cls, frame: Array, bounds: Array, most_pixels: int) -> Window:
        """The part of `bounds` (left, top, right, bottom) that is in the frame, never enlarged."""
        low, high = within_frame(bounds, frame.shape)
        shrink = max(1.0, math.sqrt((high - low).prod() / most_pixels))
        size = np.ceil((high - low) / shrink)
        left, top, right, bottom, columns, rows = np.concatenate([low, high, size]).astype(int)
        pixels = cv2.resize(frame[top:bottom, left:right], (columns, rows))
        return cls(as_bgr(pixels), low, (high - low) / size)

    @cached_property
    def grey(self) -> Array:
        """The pixels' brightness."""
        return cv2.cvtColor(self.pixels, cv2.COLOR_BGR2GRAY)

    @cached_property
    def inverse_axes(self) -> Array:
        """(2, 2): takes an offset in the frame to one in this window."""
        return _turn(-self.angle) / self.step[:, None]

    def locate(self, points: Array) -> Array:
        """Points of the frame in this window's own coordinates: (..., 2) -> (..., 2)."""
        return (points - self.origin) @ self.inverse_axes.T

    def in_frame(self, points: Array) -> Array:
        """The inverse of `locate`."""
        return self.origin + (points * self.step) @ _turn(self.angle).T


def within_frame(bounds: Array, frame_shape: tuple[int, ...]) -> tuple[Array, Array]:
    """The corners (2,), (2,) of the pixels in `bounds`, or of the nearest if there are none."""
    limit = np.array(frame_shape[1::-1])
    low = np.minimum(np.maximum(np.floor(bounds[:2]), 0), limit - 1)
    return low, np.minimum(np.maximum(np.ceil(bounds[2:]), low + 1), limit)


def as_bgr(pixels: Array) -> Array:
    """A grey or BGR image as BGR."""
    return cv2.cvtColor(pixels, cv2.COLOR_GRAY2BGR) if pixels.ndim == 2 else pixels


def values_at(table: Array, points: Array, beyond: str) -> Array:
    """A 2-D table, read bilinearly at (column, row) points: (n, 2) -> (n,).

    beyond: "nearest" repeats the table's border, "constant" gives zero outside.
    """
    return map_coordinates(table, points.T[::-1], np.empty(len(points)), order=1, mode=beyond)


def value_at(table: Array, point: Array) -> float:
    """As `values_at` for one point (2,) and zero outside, but several times as fast."""
    column, row = point.tolist()
    if not (0 <= column < table.shape[1] - 1 and 0 <= row < table.shape[0] - 1):
        return 0.0
    return float(cv2.getRectSubPix(table, (1, 1), (column, row))[0, 0])


def _turn(angle: float) -> Array:
    cosine, sine = math.cos(angle), math.sin(angle)
    return np.array([[cosine, -sine], [sine, cosine]])
