"""Where in the world a target can be, as a test on poses in the image."""

import math
from dataclasses import dataclass

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.geometry import LOG_SIZE, upright_sides
from kbf_tracker.core.space.sight import Sight

# Something this many times nearer than its apparent size implies is an occluder.
_NEARER_THAN_IT_LOOKS = 1.7
_POINTS_ON_PATH = np.linspace(0, 1, 5)[:, None]


@dataclass(frozen=True, eq=False)
class Gate:
    """A target of `size` metres is within `radius` of the path from `start` to `end` (3,).

    Its surface is within `thickness` of the path's distances from the camera. That is infinite if
    depth has not measured it.
    """

    sight: Sight
    start: Array
    end: Array
    size: float
    radius: float
    thickness: float

    def is_beside_path(self, poses: Array) -> Array:
        """Whether each full pose's ray passes near enough: (n, 5) -> (n,)."""
        rays = self.sight.rays(poses[:, :2])
        rays /= np.linalg.norm(rays, axis=1, keepdims=True)
        path = self.start + _POINTS_ON_PATH * (self.end - self.start) - self.sight.lens
        along = np.maximum(rays @ path.T, 0)
        return ((path**2).sum(axis=1) - along**2).min(axis=1) <= self.radius**2

    def distances(self, log_sizes: Array | float) -> tuple[Array, float]:
        """The least distance for each apparent size (n,), and the greatest for any."""
        near, far = sorted(map(self.sight.distance_to, (self.start, self.end)))
        implied = self.size * self.sight.pixels_a_metre / np.exp(log_sizes)
        least = np.maximum(near - self.thickness, np.minimum(implied, near) / _NEARER_THAN_IT_LOOKS)
        return least, far + self.thickness

    def verdicts(self, poses: Array) -> tuple[Array, Array]:
        """By this frame's depth, whether each full pose is hidden, and whether it is empty."""
        sight = self.sight
        if sight.depth is None or not sight.has_own_depth or self.thickness == math.inf:
            return np.zeros(len(poses), bool), np.zeros(len(poses), bool)
        limits = self.distances(poses[:, LOG_SIZE])
        return sight.depth.verdicts(sight.camera, poses[:, :2], upright_sides(poses), *limits)

    @property
    def is_in_view(self) -> bool:
        """Whether any part of the gate may be in the image."""
        for point in self.start + _POINTS_ON_PATH * (self.end - self.start):
            place = self.sight.place(point, self.radius)
            if np.linalg.norm(point - self.sight.lens) < 2 * self.radius or (
                place is not None and self.sight.shows(place[:2], 2 * np.exp(place[2]))
            ):
                return True
        return False
