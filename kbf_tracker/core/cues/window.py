"""A part of a frame, resampled so that work on it is bounded whatever its size."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import cv2
import numpy as np
from scipy.ndimage import map_coordinates

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.geometry import Pair

# Sampling a frame more sparsely than this lets fine texture alias.
_LONGEST_PLAIN_STEP = 1.8
# Rounding a shorter side to whole pixels would change the step noticeably.
_SHORTEST_ROUNDED_SIDE = 40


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
        # Points are complex numbers here, which are far quicker than arrays of two.
        turn, (wide, high) = cmath.rect(1, angle), step.tolist()
        across, down = turn * wide, 1j * turn * high
        corner = complex(*centre.tolist()) - (across * size[0] + down * size[1]) / 2
        first = corner + (across + down - 1 - 1j) / 2
        to_frame = np.array(
            [[across.real, down.real, first.real], [across.imag, down.imag, first.imag]]
        )
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        pixels = cv2.warpAffine(frame, to_frame, size, flags=flags, borderMode=cv2.BORDER_REPLICATE)
        return cls(as_bgr(pixels), np.array([corner.real, corner.imag]), step, angle)

    @classmethod
    def smooth(
        cls, frame: Array, centre: Array, step: Array, size: tuple[int, int], angle: float = 0.0
    ) -> Window:
        """As `cut`, but a coarse pixel is the mean of four samples."""
        if step[0] * step[1] <= _LONGEST_PLAIN_STEP**2:
            return cls.cut(frame, centre, step, size, angle)
        fine = cls.cut(frame, centre, step / 2, (2 * size[0], 2 * size[1]), angle)
        pixels = cv2.resize(fine.pixels, size)
        return cls(pixels, fine.origin, step, angle)

    @classmethod
    def rounded(
        cls, frame: Array, centre: Array, step: Array, size: tuple[int, int], angle: float = 0.0
    ) -> Window:
        """As `smooth`, but twice as fast for moving its edges to the nearest whole pixels."""
        across, down = map(_Span.of, centre.tolist(), step.tolist(), size, frame.shape[1::-1])
        if angle or across is None or down is None:
            return cls.smooth(frame, centre, step, size, angle)
        pixels = frame[down.source, across.source]
        if across.step * down.step > _LONGEST_PLAIN_STEP**2:
            pixels = cv2.resize(pixels, (2 * across.inside, 2 * down.inside))
        pixels = cv2.resize(pixels, (across.inside, down.inside))
        if (across.inside, down.inside) != size:
            pixels = cv2.copyMakeBorder(
                pixels, *down.margins, *across.margins, cv2.BORDER_REPLICATE
            )
        origin, step = np.array([[across.origin, down.origin], [across.step, down.step]])
        return cls(as_bgr(pixels), origin, step)

    @classmethod
    def covering(cls, frame: Array, bounds: Array, most_pixels: int) -> Window:
        """The part of `bounds` (left, top, right, bottom) that is in the frame, never enlarged."""
        left, top, right, bottom = within_frame(bounds, frame.shape)
        width, height = right - left, bottom - top
        shrink = max(1.0, math.sqrt(width * height / most_pixels))
        columns, rows = math.ceil(width / shrink), math.ceil(height / shrink)
        pixels = as_bgr(cv2.resize(frame[top:bottom, left:right], (columns, rows)))
        return cls(pixels, np.array([left, top], float), np.array([width / columns, height / rows]))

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
        offsets = points - self.origin
        return offsets @ self.inverse_axes.T if self.angle else offsets / self.step

    def centre_of(self, pose: Array) -> Pair:
        """As `locate` for the centre of one pose, but several times as fast."""
        (x, y, *_), (left, top) = pose.tolist(), self.origin.tolist()
        wide, high = self.step.tolist()
        offset = complex(x - left, y - top) * cmath.rect(1, -self.angle)
        return offset.real / wide, offset.imag / high

    def in_frame(self, points: Array) -> Array:
        """The inverse of `locate`."""
        offsets = points * self.step
        return self.origin + (offsets @ _turn(self.angle).T if self.angle else offsets)


class _Span(NamedTuple):
    """One axis of a window: the frame's `source` fills `inside` pixels, between two `margins`."""

    source: slice
    inside: int
    margins: tuple[int, int]
    origin: float
    step: float

    @classmethod
    def of(cls, centre: float, step: float, count: int, length: int) -> _Span | None:
        """For `count` pixels about `centre`, unless little of them is in a frame of `length`."""
        start, end = centre - step * count / 2, centre + step * count / 2
        before, after = math.ceil(max(-start, 0) / step), math.ceil(max(end - length, 0) / step)
        first, last = round(start + before * step), round(end - after * step)
        if last - first < _SHORTEST_ROUNDED_SIDE:
            return None
        inside = count - before - after
        step = (last - first) / inside
        return cls(slice(first, last), inside, (before, after), first - before * step, step)


def within_frame(bounds: Array, frame_shape: tuple[int, ...]) -> tuple[int, int, int, int]:
    """Left, top, right and bottom of the pixels in `bounds`, or of the nearest if it has none."""
    (rows, columns), (left, top, right, bottom) = frame_shape[:2], bounds.tolist()
    left, top = int(min(max(left, 0), columns - 1)), int(min(max(top, 0), rows - 1))
    right, bottom = min(max(right, left + 1), columns), min(max(bottom, top + 1), rows)
    return left, top, math.ceil(right), math.ceil(bottom)


def as_bgr(pixels: Array) -> Array:
    """A grey or BGR image as BGR."""
    return cv2.cvtColor(pixels, cv2.COLOR_GRAY2BGR) if pixels.ndim == 2 else pixels


def values_at(table: Array, points: Array, beyond: str) -> Array:
    """A 2-D table, read bilinearly at (column, row) points: (n, 2) -> (n,).

    beyond: "nearest" repeats the table's border, "constant" gives zero outside.
    """
    return map_coordinates(table, points.T[::-1], np.empty(len(points)), order=1, mode=beyond)


def value_at(table: Array, column: float, row: float) -> float:
    """As `values_at` for one point and zero outside, but several times as fast."""
    if not (0 <= column < table.shape[1] - 1 and 0 <= row < table.shape[0] - 1):
        return 0.0
    return cv2.getRectSubPix(table, (1, 1), (column, row)).item()


def _turn(angle: float) -> Array:
    cosine, sine = math.cos(angle), math.sin(angle)
    return np.array([[cosine, -sine], [sine, cosine]])
