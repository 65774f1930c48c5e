"""Carries a box from the frame of a late detection to the present, at a bounded cost."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.motion.flow import LEAST_SUPPORT, Flow

_MOST_HOPS = 6


def carried(pose: Array, frames: Sequence[Array]) -> Array | None:
    """Where a full pose in the first frame is in the last, or None if it cannot be followed."""
    hops = min(len(frames) - 1, _MOST_HOPS)
    visited = np.linspace(0, len(frames) - 1, hops + 1).round().astype(int)
    moved, shift, failures = pose.copy(), np.zeros((1, 2)), 0
    for earlier, later in pairwise(visited):
        moves = Flow(frames[earlier], moved[None]).moves(frames[later], shift)
        if moves.support[0] >= LEAST_SUPPORT:
            shift = moves.shifts[:, :2]
        else:
            failures += 1
        moved[:2] += shift[0]
    return None if 2 * failures > hops else moved
