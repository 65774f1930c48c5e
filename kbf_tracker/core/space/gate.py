"""Where in the world a target is likely to be, as evidence on poses in the image."""

import math
from dataclasses import dataclass, replace

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.geometry import LOG_SIZE, upright_sides
from kbf_tracker.core.space.sight import Sight

# Something this many times nearer than its apparent size implies is an occluder.
_NEARER_THAN_IT_LOOKS = 1.7
_POINTS_ON_PATH = np.linspace(0, 1, 5)[:, None]
# Tuned: the power by which the likelihood falls beyond the radius, and the log-likelihood ratio of
# a box in which depth shows nothing at the target's distance.
_TAIL, _CONTRADICTED = 12.0, -12.0
# Tuned: a gate of this angular radius says nothing, and none says more than this for or against.
_NEUTRAL_RADIANS, _MOST_SUPPORT = 0.4, 2.5


@dataclass(frozen=True, eq=False)
class Gate:
    """A target of `size` metres is expected within `radius` of the path from `start` to `end` (3,).

    Its surface is within `thickness` of the path's distances from the camera. That is infinite if
    depth has not measured it.
    """

    sight: Sight
    start: Array
    end: Array
    size: float
    radius: float
    thickness: float

    def log_ratios(self, poses: Array) -> Array:
        """The narrower the gate, the higher within it, and heavy-tailed beyond: (n, 5) -> (n,)."""
        rays = self.sight.rays(poses[:, :2])
        rays /= np.linalg.norm(rays, axis=1, keepdims=True)
        path = self.start + _POINTS_ON_PATH * (self.end - self.start) - self.sight.lens
        along = np.maximum(rays @ path.T, 0)
        squares = ((path**2).sum(axis=1) - along**2).min(axis=1) / self.radius**2
        narrowness = _NEUTRAL_RADIANS * math.hypot(*path[-1]) / self.radius
        support = min(max(2 * math.log(narrowness + 1e-9), -_MOST_SUPPORT / 2), _MOST_SUPPORT)
        contradicted = _CONTRADICTED * np.any(self.verdicts(poses), axis=0)
        return support + contradicted - _TAIL / 2 * np.log(squares.clip(1))

    def log_ratios_if_hidden(self, poses: Array) -> Array:
        """By nearer things alone, which holds however the camera has moved: (n, 5) -> (n,)."""
        return _CONTRADICTED * self.verdicts(poses)[0]

    def widened(self, metres: float) -> "Gate":
        return replace(self, radius=self.radius + metres, thickness=self.thickness + metres)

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
