"""Distances from a depth image that is aligned with the camera, at any resolution."""

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from kbf_tracker.core.arrays import Array, median_of
from kbf_tracker.core.geometry import Box
from kbf_tracker.core.space.camera import Camera
from kbf_tracker.core.space.location import Distance

# The shares of a box's sides that count as its middle, and as all of it but the loose rim.
_MIDDLE, _INSIDE = 0.5, 0.8
_MEASURED_A_SIDE, _JUDGED_A_SIDE = 24, 7
_LEAST_VALID_SHARE = 0.05
_LEAST_JUDGED_SHARE = 0.3
# A target counts as there if this share of the valid depths in its box is at its distance.
_LEAST_FITTING_SHARE = 0.15
_MAD_TO_DEVIATION = 1.4826
# An error that the data cannot show, as a share of the distance.
_SENSOR_ERROR = 0.01
# Depth along the axis says little about a ray that is nearly at a right angle to it.
LEAST_FORWARD = 0.1
_OVERVIEW_A_SIDE = 48


@dataclass(frozen=True, eq=False)
class Depth:
    """`values` (rows, columns) along the optical axis, taken at `stamp` nanoseconds."""

    values: Array
    metres_per_unit: float
    stamp: int = 0

    @cached_property
    def overview(self) -> Array:
        """The known depths in metres on a coarse grid, or if that has none all of them: (n,)."""
        for step in (max(self.values.shape) // _OVERVIEW_A_SIDE or 1, 1):
            metres = self._in_metres(self.values[::step, ::step])
            if len(known := metres[np.isfinite(metres)]):
                break
        return known

    def distance(
        self, camera: Camera, box: Box, near: float = 0.0, far: float = math.inf
    ) -> Distance | None:
        """The median of those distances in a box that lie between `near` and `far`.

        They come from the middle of the box, unless something else covers that.
        """
        sides = np.array([box[2:]], float)
        for share in (_MIDDLE, _INSIDE):
            (samples,) = self._samples(camera, box[:2] + sides / 2, share * sides, _MEASURED_A_SIDE)
            valid = samples[np.isfinite(samples)]
            if len(valid) <= _LEAST_VALID_SHARE * len(samples):
                return None
            fitting = valid[(near <= valid) & (valid <= far)]
            if len(fitting) >= _LEAST_FITTING_SHARE * len(valid):
                median = median_of(fitting)
                spread = _MAD_TO_DEVIATION * median_of(np.abs(fitting - median))
                return Distance(median, math.hypot(spread, _SENSOR_ERROR * median))
        return None

    def verdicts(
        self, camera: Camera, centres: Array, sides: Array, near: Array | float, far: float
    ) -> tuple[Array, Array]:
        """For boxes (n, 2), (n, 2): whether each shows only nearer things, and only farther ones.

        Both are false if enough of the box is between `near` (n,) and `far`, or has no depth.
        """
        samples = self._samples(camera, centres, _INSIDE * sides, _JUDGED_A_SIDE)
        valid = np.isfinite(samples).sum(axis=1)
        nearer = (samples < np.reshape(near, (-1, 1))).sum(axis=1)
        farther = (samples > far).sum(axis=1)
        is_absent = valid - nearer - farther < _LEAST_FITTING_SHARE * valid
        is_absent &= valid >= _LEAST_JUDGED_SHARE * samples.shape[1]
        return is_absent & (nearer >= farther), is_absent & (nearer < farther)

    def _samples(self, camera: Camera, centres: Array, sides: Array, count: int) -> Array:
        """Metres along the ray on a grid in each box, NaN where unknown: (n, count * count)."""
        return self._along_rays(camera, centres, centres[:, None] + _grid(count) * sides[:, None])

    def _along_rays(self, camera: Camera, centres: Array, pixels: Array) -> Array:
        """Metres along the rays of pixels (n, m, 2) in boxes with centres (n, 2): (n, m)."""
        metres = self._at(pixels * np.divide(self.values.shape[::-1], camera.size))
        if not camera.fisheye:
            return metres
        forward = camera.rays(centres)[:, 2:]
        return metres / np.where(forward > LEAST_FORWARD, forward, np.nan)

    def _at(self, places: Array) -> Array:
        """Metres at places (..., 2) in the depth image's own pixels, NaN where unknown: (...)."""
        (rows, columns), x, y = self.values.shape, places[..., 0], places[..., 1]
        inside = (x >= 0) & (x < columns) & (y >= 0) & (y < rows)
        values = self.values[np.where(inside, y, 0).astype(int), np.where(inside, x, 0).astype(int)]
        return np.where(inside, self._in_metres(values), np.nan)

    def _in_metres(self, values: Array) -> Array:
        # Some drivers mark unknown depth with a signalling NaN, or with the largest integer.
        with np.errstate(invalid="ignore", over="ignore"):
            metres = values * self.metres_per_unit
            is_known = (metres > 0) & (metres < np.inf)
        if values.dtype.kind == "u":
            is_known &= values < np.iinfo(values.dtype).max
        return np.where(is_known, metres, np.nan).astype(float)


@cache
def _grid(count: int) -> Array:
    """Places in a box's sides from its centre: (count * count, 2)."""
    steps = (np.arange(count) + 0.5) / count - 0.5
    return np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
