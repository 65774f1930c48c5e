"""Depth from another camera, looked up only at the pixels that are asked for."""

import math
from dataclasses import dataclass, field

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.space.camera import Camera
from kbf_tracker.core.space.depth import LEAST_FORWARD, Depth
from kbf_tracker.core.space.rigid import Rigid

# The search along a ray steps by so many depth pixels, or by more if it would take too many steps.
_STEP_PIXELS, _MOST_STEPS = 1.5, 96
# It starts a little before the nearest thing in the overview, which may have missed a nearer one.
_HEADROOM, _NEAREST_METRES = 0.7, 0.05
_PIXELS_AT_ONCE = 4096


@dataclass(frozen=True, eq=False)
class RegisteredDepth(Depth):
    """Taken by the camera `source`. `pose` is the pose of the images' optical frame in its own.

    A pixel's ray is a line in the depth image, along which inverse depth changes evenly. The ray
    ends at the nearest place on that line whose measured depth is the ray's own.
    """

    source: Camera = field(kw_only=True)
    pose: Rigid = field(kw_only=True)

    def _along_rays(self, camera: Camera, centres: Array, pixels: Array) -> Array:
        flat = pixels.reshape(-1, 2)
        starts = range(0, max(len(flat), 1), _PIXELS_AT_ONCE)
        metres = np.concatenate([self._cast(camera, flat[n : n + _PIXELS_AT_ONCE]) for n in starts])
        metres[((flat < 0) | (flat >= camera.size)).any(axis=1)] = np.nan
        return metres.reshape(pixels.shape[:-1])

    def _cast(self, camera: Camera, pixels: Array) -> Array:
        """The distance along each pixel's ray, NaN where the source does not see it: (n,)."""
        lens = self.pose.apply(np.array(camera.origin)) - self.source.origin
        rays = camera.rays(pixels) @ self.pose.rotation.T
        forward = np.where(rays[:, 2] > LEAST_FORWARD, rays[:, 2], np.nan)
        nearest = max(_HEADROOM * self.overview.min(initial=math.inf), _NEAREST_METRES)
        if nearest == math.inf:
            return np.full(len(pixels), np.nan)
        near_points = lens + rays * ((nearest - lens[2]) / forward)[:, None]
        far, near = (self.source.to_pixels(self.source.origin + end) for end in (rays, near_points))

        # The steps depend on the cameras alone, so that a pixel's answer is the same in any batch.
        parallax = float(np.linalg.norm(lens)) * max(self.source.focal) / nearest
        steps = min(math.ceil(parallax / _STEP_PIXELS) or 1, _MOST_STEPS)
        shares = np.linspace(0, 1, steps + 1)
        depths = self._at(far[:, None] + shares[:, None] * (near - far)[:, None])
        with np.errstate(invalid="ignore"):
            is_on_ray = (np.abs(nearest / depths - shares) <= 1 / steps) & (depths > lens[2])
        first = np.where(is_on_ray, depths, math.inf).min(axis=1)
        return np.where(first < math.inf, first - lens[2], np.nan) / forward
