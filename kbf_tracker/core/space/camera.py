"""A calibrated camera. Its optical frame has x right, y down and z forward."""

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


@dataclass(frozen=True)
class Camera:
    """Intrinsics in the pixels of a Box, where the top-left pixel's centre is (0.5, 0.5).

    `distortion` has OpenCV's coefficients: of the equidistant model if `fisheye`, else of the
    polynomial or rational one. The image plane is z = 1.
    """

    size: tuple[int, int]
    focal: tuple[float, float]
    centre: tuple[float, float]
    distortion: tuple[float, ...] = ()
    fisheye: bool = False

    @classmethod
    def nominal(cls, width: int, height: int) -> "Camera":
        """A stand-in for a missing calibration, whose image is one unit wide on the plane."""
        return cls((width, height), (width, width), (width / 2, height / 2))

    def to_plane(self, pixels: Array) -> Array:
        """Where the rays through pixels meet the image plane: (..., 2) -> (..., 2)."""
        if not (self.fisheye or any(self.distortion)) or not pixels.size:
            return (pixels - self.centre) / self.focal
        margin = _MARGIN * np.array(self.size)
        near = np.clip(pixels, -margin, self.size + margin)
        points, coefficients = near.reshape(-1, 1, 2), np.array(self.distortion)
        if self.fisheye:
            rays = cv2.fisheye.undistortPoints(points, self._matrix, coefficients)
        else:
            rays = _undistort(
                points, self._matrix, coefficients, R=None, P=None, criteria=_CONVERGED
            )
        return rays.reshape(pixels.shape) + (pixels - near) / self.focal

    def plane_covariances(self, pixels: Array, covariances: Array) -> Array:
        """Pixel covariances on the image plane, to first order: (n, 2), (n, 2, 2) -> (n, 2, 2)."""
        ahead, behind = self.to_plane(pixels[:, None] + _HALF_STEPS[:, None])
        jacobians = transposed(ahead - behind)
        return jacobians @ covariances @ transposed(jacobians)

    def to_pixel(self, point: Array) -> Array:
        """Where a point in front of the camera is seen: (3,) -> (2,)."""
        project = cv2.fisheye.projectPoints if self.fisheye else cv2.projectPoints
        coefficients, origin = np.array(self.distortion or (0.0,) * 4), np.zeros((3, 1))
        pixels, _ = project(point.reshape(1, 1, 3), origin, origin, self._matrix, coefficients)
        return pixels.ravel()

    @cached_property
    def _matrix(self) -> Array:
        (fx, fy), (cx, cy) = self.focal, self.centre
        return np.array([[fx, 0, cx], [0, fy, cy], [0, 0, 1.0]])
