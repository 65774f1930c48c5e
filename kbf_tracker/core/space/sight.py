"""The geometry of one frame."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.geometry import Box
from kbf_tracker.core.space.camera import Camera
from kbf_tracker.core.space.depth import Depth
from kbf_tracker.core.space.rigid import IDENTITY, Rigid


@dataclass(frozen=True, eq=False)
class Sight:
    """A camera at `stamp` nanoseconds, with its `pose` in the world and its latest depth image.

    Unless it `is_fixed`, the world is the camera's own frame, which may move in unknown ways.
    `has_own_depth` says that the depth was taken with this frame, and not with an earlier one.
    If not, `boxes_in_depth` says where the targets that were seen then were, by id.
    """

    camera: Camera
    stamp: int
    pose: Rigid = IDENTITY
    is_fixed: bool = False
    depth: Depth | None = None
    has_own_depth: bool = False
    boxes_in_depth: Mapping[int, Box] = field(default_factory=dict)

    @cached_property
    def centred(self) -> Sight:
        """With the lens at the world's origin, where directions can stand in for points."""
        rotation = self.pose.rotation
        return replace(self, pose=Rigid(rotation, -rotation @ self.camera.origin))

    @cached_property
    def lens(self) -> Array:
        """Where the camera is in the world: (3,)."""
        return self.pose.apply(np.array(self.camera.origin))

    def rays(self, pixels: Array) -> Array:
        """The camera's rays, in the world: (..., 2) -> (..., 3)."""
        return self.camera.rays(pixels) @ self.pose.rotation.T

    def distance_to(self, point: Array) -> float:
        """Of a point in the world (3,), along its ray."""
        return self.camera.distance_to(self._from_world.apply(point))

    def place(self, point: Array, size: float) -> Array | None:
        """The x, y and log size in the image of something `size` metres big at a world point."""
        seen = self._from_world.apply(point)
        pixel, distance = self.camera.to_pixel(seen), self.camera.distance_to(seen)
        if pixel is None or not distance > 0:
            return None
        return np.append(pixel, math.log(size * self.pixels_a_metre / distance))

    def shows(self, pixel: Array, margin: float = 0.0) -> bool:
        """Whether a pixel (2,) is in the image, or at most `margin` pixels outside."""
        return bool(((pixel >= -margin) & (pixel <= np.add(self.camera.size, margin))).all())

    def shares_outside(self, box: Box) -> Array:
        """How much of a box's width and of its height is beyond the image's border: (2,)."""
        corner, sides = np.reshape(box, (2, 2))
        return (np.maximum(-corner, corner + sides - self.camera.size) / sides).clip(0, 1)

    @property
    def pixels_a_metre(self) -> float:
        """At a distance of one metre."""
        return math.sqrt(math.prod(self.camera.focal))

    @cached_property
    def _from_world(self) -> Rigid:
        return self.pose.inverse
