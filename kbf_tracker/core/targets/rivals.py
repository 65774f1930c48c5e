"""Who may have a place that two targets want."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.geometry import LOG_SIZE, box_sides, overlaps

# Boxes that overlap this much may show one object, and this much surely do.
_CONTESTED = 0.4
_MERGED = 0.6
# How far the search may err in log size.
_SIZE_DOUBT = 0.5


@dataclass(frozen=True, eq=False)
class Rivals:
    """The other tracked targets of a camera: their full poses (k, 5) and cues' matches (k,)."""

    poses: Array
    matches: Array

    def __len__(self) -> int:
        return len(self.poses)

    @property
    def best_match(self) -> float:
        """The highest match, or zero."""
        return max(self.matches.tolist(), default=0.0)

    def without(self, index: int) -> Rivals:
        """All but one."""
        if len(self) == 1:
            return _NOBODY
        kept = np.arange(len(self)) != index
        return Rivals(self.poses[kept], self.matches[kept])

    def joined_by(self, poses: Array) -> Rivals:
        """These, and further full poses (n, 5) that have no match of their own."""
        if not len(poses):
            return self
        return Rivals(np.vstack([self.poses, poses]), np.append(self.matches, np.zeros(len(poses))))

    def on(self, pose: Array, overlap: float = _CONTESTED) -> Rivals:
        """Those that contest a full pose."""
        if not self:
            return self
        # Usually all are too far off, which is quicker to see than their overlaps.
        if np.abs(self.poses[:, :2] - pose[:2]).max(axis=1).min() > max(box_sides(pose)):
            return _NOBODY
        chosen = overlaps(pose[None], self.poses)[0] > overlap
        return Rivals(self.poses[chosen], self.matches[chosen])

    def win(self, pose: Array, expected: Array, match: float) -> bool:
        """Whether a full pose is theirs, against a target `expected` (2,) with such a match."""
        if not self:
            return False
        return self.claim(pose[None], expected)[0] or match < self.on(pose, _MERGED).best_match

    def hold(self, pose: Array) -> bool:
        """Whether one contests a full pose, or would if that were as large as itself."""
        if not self:
            return False
        grown = np.tile(pose, (len(self), 1))
        growth = np.clip(self.poses[:, LOG_SIZE] - pose[LOG_SIZE], -_SIZE_DOUBT, _SIZE_DOUBT)
        grown[:, LOG_SIZE] += growth
        return bool((overlaps(grown, self.poses).diagonal() > _CONTESTED).any())

    def claim(self, poses: Array, expected: Array) -> Array:
        """Whether one is on each pose, and nearer than the centre `expected`: (n, 5) -> (n,)."""
        if not self:
            return np.zeros(len(poses), bool)
        theirs = np.square(poses[:, None, :2] - self.poses[:, :2]).sum(axis=2)
        own = np.square(poses[:, None, :2] - expected).sum(axis=2)
        return ((overlaps(poses, self.poses) > _CONTESTED) & (theirs < own)).any(axis=1)


_NOBODY = Rivals(np.empty((0, 5)), np.empty(0))
