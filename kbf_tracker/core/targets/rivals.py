"""Who may have a place that two targets want."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.geometry import overlaps

# Boxes that overlap this much may show one object, and this much surely do.
_CONTESTED = 0.4
MERGED = 0.6


@dataclass(frozen=True, eq=False)
class Rivals:
    """The other tracked targets of a camera: their full poses (k, 5) and confidences (k,)."""

    poses: Array
    confidences: Array

    def __len__(self) -> int:
        return len(self.poses)

    @property
    def surest(self) -> float:
        """The highest confidence, or zero."""
        return max(self.confidences.tolist(), default=0.0)

    def on(self, pose: Array, overlap: float = _CONTESTED) -> Rivals:
        """Those that contest a full pose."""
        if not self:
            return self
        chosen = overlaps(pose[None], self.poses)[0] > overlap
        return Rivals(self.poses[chosen], self.confidences[chosen])

    def claim(self, poses: Array, expected: Array) -> Array:
        """Whether one is on each pose, and nearer than the centre `expected`: (n, 5) -> (n,)."""
        if not self:
            return np.zeros(len(poses), bool)
        theirs = np.square(poses[:, None, :2] - self.poses[:, :2]).sum(axis=2)
        own = np.square(poses[:, None, :2] - expected).sum(axis=2)
        return ((overlaps(poses, self.poses) > _CONTESTED) & (theirs < own)).any(axis=1)
