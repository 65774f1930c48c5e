"""Undoes sudden changes of the light, which would otherwise make every target a stranger."""

import math

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array, median_of

_THUMBNAIL = (24, 18)
# Keeps the logarithm of black finite, and its noise small.
_LOG_LEVELS = np.log(np.arange(256) + 2.0)
# Tuned: the least change of log brightness that is undone, the most in all, and the time over
# which the gain returns to one, so that the targets learn their new looks at leisure.
_LEAST_CHANGE, _MOST_CHANGE, _RETURN_SECONDS = 0.04, math.log(6), 10.0


class Exposure:
    """A gain that keeps the frames as bright as they were."""

    def __init__(self) -> None:
        self._log_gain = 0.0
        self._last: Array | None = None

    def measure(self, frame: Array, seconds: float) -> None:
        """Account for a frame that came `seconds` after the last."""
        small = cv2.resize(frame, _THUMBNAIL)
        grey = cv2.cvtColor(small, cv2.COLOR_BGR2GRAY) if small.ndim == 3 else small
        levels = _LOG_LEVELS[grey.ravel()]
        last, self._last = self._last, levels
        self._log_gain *= math.exp(-seconds / _RETURN_SECONDS)
        if last is None or abs(change := median_of(levels - last)) < _LEAST_CHANGE:
            return
        # Light changes all pixels alike and keeps the picture. A covered lens or a pan does not.
        contrast = min(_spread(levels), _spread(last))
        if _spread(levels - last) < min(abs(change), contrast) / 2:
            self._log_gain = min(max(self._log_gain - change, -_MOST_CHANGE), _MOST_CHANGE)

    def compensated(self, frame: Array) -> Array:
        if abs(self._log_gain) < _LEAST_CHANGE:
            return frame
        return cv2.convertScaleAbs(frame, alpha=math.exp(self._log_gain))


def _spread(values: Array) -> float:
    return median_of(np.abs(values - median_of(values)))
