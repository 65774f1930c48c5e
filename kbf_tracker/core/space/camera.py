"""A calibrated camera. Its optical frame has x right, y down and z forward."""

import math
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array, transposed

# OpenCV 5 folded this function into undistortPoints.
_undistort = getattr(cv2, "undistortPointsIter", cv2.undistortPoints)
_CONVERGED = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 50, 1e-3)
_HALF_STEPS = np.array([[[0.5, 0], [0, 0.5]], [[-0.5, 0], [0, -0.5]]])
# A lens model is fitted inside the image, and means nothing this share of it beyond the border.
_MARGIN = 0.1
_TABLE_ANGLES = np.linspace(0, np.pi, 4096)
_TINY = 1e-12


@dataclass(frozen=True)
class Camera:
    """Intrinsics in the pixels of a Box, where the top-left pixel's centre is (0.5, 0.5).

    `distortion` has OpenCV's coefficients: of the equidistant model if `fisheye`, else of the
    polynomial or rational one. `origin` is where the lens is in the optical frame, in metres: a
    stereo pair shares the left camera's frame.

    The point at a *distance* along a pixel's ray is origin + distance * ray. Rays end on the plane
    z = 1, so that the distance is the depth. Those of a fisheye, which may look sideways or back,
    have length 1 instead.
    """

    size: tuple[int, int]
    focal: tuple[float, float]
    centre: tuple[float, float]
    distortion: tuple[float, ...] = ()
    fisheye: bool = False
    origin: tuple[float, float, float] = (0.0, 0.0, 0.0)

    @classmethod
    def nominal(cls, width: int, height: int) -> "Camera":
        """A stand-in for a missing calibration, whose image is one unit wide on the plane."""
        return cls((width, height), (width, width), (width / 2, height / 2))

    def rays(self, pixels: Array) -> Array:
        """(..., 2) -> (..., 3)."""
        plane = (pixels - self.centre) / self.focal
        if self.fisheye:
            radii = np.linalg.norm(plane, axis=-1, keepdims=True)
            angles = np.interp(radii, *self._radii_and_angles)
            return np.concatenate([np.sin(angles) * plane / (radii + _TINY), np.cos(angles)], -1)
        if any(self.distortion) and pixels.size:
            margin = _MARGIN * np.array(self.size)
            near = np.clip(pixels, -margin, self.size + margin)
            lens = self._matrix, np.array(self.distortion)
            inner = _undistort(near.reshape(-1, 1, 2), *lens, R=None, P=None, criteria=_CONVERGED)
            plane = inner.reshape(pixels.shape) + (pixels - near) / self.focal
        return np.concatenate([plane, np.ones_like(plane[..., :1])], axis=-1)

    def ray_covariances(self, pixels: Array, covariances: Array) -> Array:
        """Of the rays through uncertain pixels, to first order: (n, 2), (n, 2, 2) -> (n, 3, 3)."""
        ahead, behind = self.rays(pixels[:, None] + _HALF_STEPS[:, None])
        jacobians = transposed(ahead - behind)
        return jacobians @ covariances @ transposed(jacobians)

    def distance_to(self, point: Array) -> float:
        """Of a point (3,) along its ray. It is negative behind any camera but a fisheye."""
        offset = point - self.origin
        return float(np.linalg.norm(offset) if self.fisheye else offset[2])

    def to_pixel(self, point: Array) -> Array | None:
        """Where a point is, or would be, seen: (3,) -> (2,). None if the lens cannot say."""
        (pixel,) = self.to_pixels(point[None])
        return None if math.isnan(pixel[0]) else pixel

    def to_pixels(self, points: Array) -> Array:
        """As `to_pixel`, with NaN for None: (n, 3) -> (n, 2)."""
        offsets = points - self.origin
        sideways, ahead = offsets[:, :2], offsets[:, 2:]
        if self.fisheye:
            aside = np.hypot(sideways[:, :1], sideways[:, 1:])
            radii, angles = self._radii_and_angles
            lengths = np.interp(np.arctan2(aside, ahead), angles, radii, right=np.nan)
            return lengths * sideways / (aside + _TINY) * self.focal + self.centre
        plane = sideways / np.where(ahead > 0, ahead, np.nan)
        if not (any(self.distortion) and len(plane)):
            return plane * self.focal + self.centre
        # Far outside the image, the polynomial would fold points back into it.
        near = np.clip(plane, *self._fitted_plane)
        lens, zero = (self._matrix, np.array(self.distortion)), np.zeros((3, 1))
        rays = np.column_stack([near, np.ones(len(near))]).reshape(-1, 1, 3)
        pixels = cv2.projectPoints(rays, zero, zero, *lens)[0]
        return pixels.reshape(-1, 2) + (plane - near) * self.focal

    @cached_property
    def _matrix(self) -> Array:
        (fx, fy), (cx, cy) = self.focal, self.centre
        return np.array([[fx, 0, cx], [0, fy, cy], [0, 0, 1.0]])

    @cached_property
    def _fitted_plane(self) -> tuple[Array, Array]:
        """The least and the greatest x and y on the plane z = 1 that the image covers."""
        shares = np.stack(np.meshgrid([0, 0.5, 1], [0, 0.5, 1]), axis=-1).reshape(-1, 2)
        plane = self.rays(shares * self.size)[:, :2]
        return plane.min(axis=0), plane.max(axis=0)

    @cached_property
    def _radii_and_angles(self) -> tuple[Array, Array]:
        """The equidistant model as a table, as far as it rises. OpenCV's inverse ends at 90°."""
        factors = np.polynomial.polynomial.polyval(_TABLE_ANGLES**2, (1.0, *self.distortion))
        radii = _TABLE_ANGLES * factors
        end = int(np.argmax(np.diff(radii, append=-np.inf) <= 0)) + 1
        return radii[:end], _TABLE_ANGLES[:end]
