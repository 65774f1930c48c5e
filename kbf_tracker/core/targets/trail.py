"""Where a box has been lately, for detections that come late."""

from collections import deque

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.limits import MAX_FRAMES_LATE


class Trail:
    """It ends at a full `pose`, after the full poses `path` (n, 5) in the frames before."""

    def __init__(self, pose: Array, path: Array | None = None) -> None:
        self._poses = deque([*(() if path is None else path), pose], maxlen=MAX_FRAMES_LATE)
        self._offset = np.zeros(5)

    def append(self, pose: Array) -> None:
        self._poses.append(pose - self._offset)

    def shift(self, change: Array) -> None:
        """Move all of it by `change` (5,)."""
        self._offset = self._offset + change

    def ago(self, frames: int) -> Array:
        """The full pose so many frames before the present, or else the first."""
        return self._poses[max(len(self._poses) - 1 - frames, 0)] + self._offset

    def predates(self, frames: int) -> bool:
        """Whether it had begun so many frames ago."""
        return len(self._poses) > frames
