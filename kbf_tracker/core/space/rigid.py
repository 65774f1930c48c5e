"""Rigid motions. Quaternions are x, y, z, w, as in ROS."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array


@dataclass(frozen=True, eq=False)
class Rigid:
    """A rotation (3, 3), then a translation (3,): a child frame's pose in its parent frame."""

    rotation: Array
    translation: Array

    @classmethod
    def of(cls, translation: Sequence[float], quaternion: Sequence[float]) -> Rigid:
        """The quaternion may have any length but zero."""
        length = math.hypot(*quaternion)
        x, y, z, w = (part / length for part in quaternion)
        cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
        return cls(np.eye(3) + 2 * (w * cross + cross @ cross), np.array(translation, float))

    def __matmul__(self, first: Rigid) -> Rigid:
        return Rigid(self.rotation @ first.rotation, self.apply(first.translation))

    def apply(self, points: Array) -> Array:
        """From the child frame into the parent frame: (..., 3) -> (..., 3)."""
        return points @ self.rotation.T + self.translation

    @property
    def inverse(self) -> Rigid:
        return Rigid(self.rotation.T, -self.translation @ self.rotation)

    @property
    def angle(self) -> float:
        """Of the rotation, in radians."""
        return math.acos(min(1.0, max(-1.0, (float(np.trace(self.rotation)) - 1) / 2)))

    def toward(self, other: Rigid, share: float) -> Rigid:
        """That share of the straight way and the shortest turn to `other`; above 1, beyond it."""
        turn = cv2.Rodrigues(self.rotation.T @ other.rotation)[0]
        return Rigid(
            self.rotation @ cv2.Rodrigues(share * turn)[0],
            self.translation + share * (other.translation - self.translation),
        )


IDENTITY = Rigid(np.eye(3), np.zeros(3))
