"""Checks on the frames and stamps that a tracker is given."""

import math
import numbers

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.limits import MAX_IMAGE_SIDE

_DEFAULT_STEP = 1 / 30
_SHORTEST_STEP = 1e-3
_LONGEST_STEP = 1.0


def checked_frame(frame: Array) -> Array:
    """The frame as contiguous BGR (rows, columns, 3) or grey (rows, columns), or a ValueError."""
    if not isinstance(frame, np.ndarray):
        raise ValueError(f"the frame is a {type(frame).__name__}: give a uint8 array, BGR or grey")
    if frame.dtype != np.uint8 or frame.ndim < 2 or frame.shape[2:] not in ((), (1,), (3,)):
        raise ValueError(f"the frame is {frame.dtype} {frame.shape}: give uint8, BGR or grey")
    if frame.size == 0 or max(frame.shape) > MAX_IMAGE_SIDE:
        raise ValueError(f"the frame is {frame.shape}: give sides of 1 to {MAX_IMAGE_SIDE} pixels")
    return np.ascontiguousarray(frame[..., 0] if frame.shape[2:] == (1,) else frame)


def checked_stamp(stamp: float | None) -> float | None:
    """The stamp, or a ValueError."""
    if stamp is None:
        return None
    if not isinstance(stamp, numbers.Real) or not math.isfinite(stamp):
        raise ValueError(f"the stamp is {stamp!r}: give a finite number of seconds, or None")
    return float(stamp)


def time_step(earlier: float | None, later: float | None) -> float:
    """Seconds to predict over. Missing, equal or backward stamps count as 30 frames a second."""
    if earlier is None or later is None or later <= earlier:
        return _DEFAULT_STEP
    return min(max(later - earlier, _SHORTEST_STEP), _LONGEST_STEP)
