"""Who may have a place that two targets want."""

from collections.abc import Sequence

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.geometry import overlaps

# Boxes that overlap this much may show one object, and this much surely do.
_CONTESTED = 0.4
_MERGED = 0.6


class Rivals:
    """The other tracked targets of a camera: their full poses (5,) and their confidences."""

    def __init__(self, poses: Sequence[Array], confidences: Sequence[float]) -> None:
        self._poses = np.reshape(poses, (-1, 5))
        self._confidences = np.array(confidences)
        self.centres = self._poses[:, :2]

    def contest(self, pose: Array) -> bool:
        """Whether one of them is on a full pose."""
        return bool((self._overlaps(pose[None]) > _CONTESTED).any())

    def claim(self, poses: Array, expected: Array) -> Array:
        """Whether one is on each pose, and nearer than the centre `expected`: (n, 5) -> (n,)."""
        theirs = np.square(poses[:, None, :2] - self.centres).sum(axis=2)
        own = np.square(poses[:, None, :2] - expected).sum(axis=2)
        return ((self._overlaps(poses) > _CONTESTED) & (theirs < own)).any(axis=1)

    def surest_on(self, pose: Array, merged: bool = False) -> float:
        """The highest confidence of those that contest a pose or, if `merged`, all but share it."""
        on_it = self._overlaps(pose[None])[0] > (_MERGED if merged else _CONTESTED)
        return float(self._confidences[on_it].max(initial=0))

    def _overlaps(self, poses: Array) -> Array:
        return overlaps(poses, self._poses) if len(self._poses) else np.empty((len(poses), 0))
