"""What the stamps of a camera's frames say of its rate, and of frames that never came."""

from collections import deque

import numpy as np

from kbf_tracker.pipeline.stamps import NANOSECONDS

_KEPT, _RECENT, _FEWEST = 300, 60, 10
# A longer gap is a pause, and no measure of loss.
_PAUSE = NANOSECONDS


class Pace:
    """Takes the short steps between stamps for the camera's period."""

    def __init__(self) -> None:
        # Each step between two frames, with how many frames are known to lie within it.
        self._steps: deque[tuple[int, int]] = deque(maxlen=_KEPT)
        self._stamp = 0

    def add(self, stamp: int, skipped: int) -> None:
        """Note a frame, and that so many came since the last but were not used."""
        step, self._stamp = stamp - self._stamp, stamp
        if 0 < step <= _PAUSE:
            self._steps.append((step, 1 + skipped))

    @property
    def missing_share(self) -> float:
        """Of the frames that the camera took lately, the share that did not arrive."""
        if len(self._steps) < _FEWEST:
            return 0.0
        steps, frames = np.array(self._steps).T
        period = np.percentile(steps / frames, 20)
        return max(0.0, float(1 - period * frames[-_RECENT:].sum() / steps[-_RECENT:].sum()))
