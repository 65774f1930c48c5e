"""The poses that one target may take."""

import math

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.geometry import LOG_ASPECT, LOG_SIZE

_SMALLEST_SIZE = 4.0
_ASPECT_RANGE = math.log(4.0)


class PoseSpace:
    """A filter estimates the first `dimension` entries of a pose; the rest stay as they began."""

    def __init__(self, start: Array, dimension: int, frame_shape: tuple[int, ...]) -> None:
        self.dimension = dimension
        self.frame_shape = frame_shape
        self._start = start
        self._low, self._high = np.full(5, -np.inf), np.full(5, np.inf)
        self._low[LOG_SIZE] = min(start[LOG_SIZE], math.log(_SMALLEST_SIZE))
        self._high[LOG_SIZE] = max(start[LOG_SIZE], math.log(max(frame_shape[:2])))
        self._low[LOG_ASPECT] = start[LOG_ASPECT] - _ASPECT_RANGE
        self._high[LOG_ASPECT] = start[LOG_ASPECT] + _ASPECT_RANGE

    def full(self, states: Array) -> Array:
        """Full poses, with size and aspect kept within reason: (..., d) -> (..., 5)."""
        poses = np.empty((*states.shape[:-1], 5))
        poses[...] = self._start
        poses[..., : self.dimension] = states[..., : self.dimension]
        return np.minimum(np.maximum(poses, self._low), self._high)
