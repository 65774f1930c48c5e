"""Carries a box from the frame of a late detection to the present, at a bounded cost.

The method is that of Kalal, Mikolajczyk and Matas, "Forward-Backward Error: Automatic Detection of
Tracking Failures": the median motion of points that can be followed there and back.
"""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.window import Window
from kbf_tracker.core.geometry import LOG_SIZE, sides

_MOST_HOPS = 6
# In the pixels of the window in which the flow is computed.
_TARGET_SIZE = 32.0
_MARGIN = 32
_LONGEST_SIDE = 256
_ROUND_TRIP_ERROR = 1.0
_flow = partial(cv2.calcOpticalFlowPyrLK, winSize=(9, 9), maxLevel=2)
# The points, in shares of the box's sides from its centre.
_GRID = np.mgrid[-2:3, -2:3].reshape(2, -1).T * 0.15
_FEWEST_POINTS = 4


def carried(pose: Array, frames: Sequence[Array]) -> Array | None:
    """Where a full pose in the first frame is in the last, or None if it cannot be followed."""
    hops = min(len(frames) - 1, _MOST_HOPS)
    visited = np.linspace(0, len(frames) - 1, hops + 1).round().astype(int)
    moved, shift, failures = pose.copy(), np.zeros(2), 0
    for earlier, later in pairwise(visited):
        measured = _shift(moved, frames[earlier], frames[later], shift)
        failures += measured is None
        shift = shift if measured is None else measured
        moved[:2] += shift
    return None if 2 * failures > hops else moved


def _shift(pose: Array, earlier: Array, later: Array, expected: Array) -> Array | None:
    step = np.full(2, np.exp(pose[LOG_SIZE]) / _TARGET_SIZE)
    columns, rows = np.minimum(sides(pose) / step + 2 * _MARGIN, _LONGEST_SIDE).astype(int).tolist()
    before, after = (
        cv2.cvtColor(Window.smooth(frame, centre, step, (columns, rows)).pixels, cv2.COLOR_BGR2GRAY)
        for frame, centre in ((earlier, pose[:2]), (later, pose[:2] + expected))
    )
    starts = (_GRID * sides(pose) / step + (columns / 2, rows / 2)).astype(np.float32)
    ends, went, _ = _flow(before, after, starts, starts.copy())
    back, came, _ = _flow(after, before, ends, ends.copy())
    errors = np.linalg.norm(back - starts, axis=1)
    followed = np.logical_and(went, came).ravel() & (errors < _ROUND_TRIP_ERROR)
    if followed.sum() < _FEWEST_POINTS:
        return None
    return expected + step * np.median((ends - starts)[followed], axis=0)
