"""How boxes and the background move from one frame to the next, by sparse optical flow.

A box goes by the median motion of points on it, as in Kalal, Mikolajczyk and Matas,
"Forward-Backward Error: Automatic Detection of Tracking Failures". In place of their second pass,
the points must agree with each other.
"""

import math
from functools import partial
from typing import NamedTuple

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.geometry import LOG_SIZE, corners, upright_sides

# A box's points in its sides from its centre, and the background's in the frame's sides.
_GRID = np.stack(np.meshgrid([-0.17, 0, 0.17], [-0.38, -0.27, -0.16, -0.05, 0.06]), 2).reshape(
    -1, 2
)
_BACKGROUND = (np.mgrid[:8, :5].reshape(2, -1).T + 0.5) / (8, 5)
# All that follows is tuned. In the flow's own pixels: a box's size, the margin of a window, the
# most pixels in one, and how far a point may stray from the others.
_SIZE, _MARGIN, _MOST_PIXELS, _STRAY = 32.0, 32, 150_000, 1.5
# The mean difference of grey at which a point is something else, and the share of a box's size by
# which its parts move apart.
_CHANGED, _SUPPLE = 30.0, 0.03
# The points' worth of belief that a box keeps its size, and that the camera stands still.
_RIGIDITY, _FEWEST_IN_BACKGROUND = 1.0, 6
# With less support than this, a shift is chance.
LEAST_SUPPORT = 0.2
_lucas_kanade = partial(
    cv2.calcOpticalFlowPyrLK,
    winSize=(9, 9),
    maxLevel=3,
    criteria=(cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 10, 0.03),
    flags=cv2.OPTFLOW_USE_INITIAL_FLOW,
)


class Moves(NamedTuple):
    """Of n boxes.

    shifts, camera (n, 3): what the box's own points, and the background, add to x, y and log size.
    support (n,): the share of its points that agree on that.
    """

    shifts: Array
    camera: Array
    support: Array


class Flow:
    """Points on the full `poses` (n, 5) in a frame, but not those that are `hidden` (n, points).

    It looks at their surroundings, or `with_background` at the whole frame, and keeps no frame.
    """

    def __init__(
        self, frame: Array, poses: Array, hidden: Array | None = None, with_background: bool = False
    ) -> None:
        self._poses, self._frame_size, extent = poses, frame.shape[:2], frame.shape[1::-1]
        step, boxes = math.exp(poses[:, LOG_SIZE].min()) / _SIZE, corners(poses)
        low, high = boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)
        reach = np.inf if with_background else _MARGIN * step
        self._low = np.clip(low - reach, 0, np.subtract(extent, 1)).astype(int)
        self._high = np.clip(high + reach, self._low + 1, extent).astype(int)
        sides = self._high - self._low
        step = max(step, math.sqrt(sides.prod() / _MOST_PIXELS), 1.0)
        self._size = np.ceil(sides / step).astype(int)
        self._step = sides / self._size
        self._grey = self._cut(frame)
        self._offsets = _GRID * upright_sides(poses)[:, None]
        self._is_open = np.ones(self._offsets.shape[:2], bool) if hidden is None else ~hidden
        background = _BACKGROUND[: len(_BACKGROUND) * with_background] * extent
        self._background = background[~_inside(background, boxes).any(axis=-1)]

    def moves(self, frame: Array, expected: Array) -> Moves:
        """Into a later frame, in which the boxes are `expected` (n, 2) to have moved so far."""
        count = len(self._poses)
        if frame.shape[:2] != self._frame_size:
            return Moves(np.zeros((count, 3)), np.zeros((count, 3)), np.zeros(count))
        points = (self._poses[:, None, :2] + self._offsets)[self._is_open]
        guesses = expected.repeat(self._is_open.sum(axis=1), axis=0)
        moved, is_found = self._follow(
            np.vstack([points, self._background]), np.vstack([guesses, 0 * self._background]), frame
        )
        own, is_own = np.zeros(self._offsets.shape), self._is_open.copy()
        own[self._is_open], is_own[self._is_open] = moved[: len(points)], is_found[: len(points)]
        shifts, support = self._consensus(own, is_own)
        return Moves(shifts, self._camera(moved[len(points) :], is_found[len(points) :]), support)

    def _cut(self, frame: Array) -> Array:
        (left, top), (right, bottom), (columns, rows) = self._low, self._high, self._size.tolist()
        part = frame[top:bottom, left:right]
        if self._step[0] > 2:
            # Sampling more sparsely lets fine texture alias.
            part = cv2.resize(part, (2 * columns, 2 * rows), interpolation=cv2.INTER_NEAREST)
        return cv2.resize(
            cv2.cvtColor(part, cv2.COLOR_BGR2GRAY) if part.ndim == 3 else part, (columns, rows)
        )

    def _follow(self, points: Array, guesses: Array, frame: Array) -> tuple[Array, Array]:
        """How far (k, 2) points of the frame have moved, and whether (k,) each was found."""
        if not len(points):
            return points, np.zeros(0, bool)
        starts = ((points - self._low) / self._step - 0.5).astype(np.float32)
        ends = (starts + guesses / self._step).astype(np.float32)
        ends, found, change = _lucas_kanade(self._grey, self._cut(frame), starts, ends)
        is_found = (found.ravel() > 0) & (change.ravel() < _CHANGED)
        return np.where(is_found[:, None], (ends - starts) * self._step, 0), is_found

    def _consensus(self, moved: Array, is_found: Array) -> tuple[Array, Array]:
        """The shifts (n, 3) and the support (n,), from each box's points (n, points, 2)."""
        ordered = np.sort(np.where(is_found[..., None], moved, 1e9), axis=1)
        median = ordered[np.arange(len(moved)), is_found.sum(axis=1) // 2]
        tolerance = _STRAY * self._step[0] + _SUPPLE * np.exp(self._poses[:, LOG_SIZE, None])
        agree = is_found & (np.abs(moved - median[:, None]).max(axis=2) < tolerance)
        shares = agree[:, None] / np.maximum(agree.sum(axis=1), 1)[:, None, None]
        shift, middle = shares @ moved, shares @ self._offsets
        arms = (self._offsets - middle) * agree[..., None]
        prior = _RIGIDITY * np.exp(2 * self._poses[:, LOG_SIZE])
        growth = (arms * moved).sum(axis=(1, 2)) / (np.square(arms).sum(axis=(1, 2)) + prior)
        centre = shift[:, 0] - growth[:, None] * middle[:, 0]
        return np.column_stack([centre, growth]), agree.mean(axis=1)

    def _camera(self, moved: Array, is_found: Array) -> Array:
        """What a similarity transform of the background does to each box: (n, 3)."""
        starts, shifts = self._background[is_found], np.zeros((len(self._poses), 3))
        if len(starts) < _FEWEST_IN_BACKGROUND:
            return shifts
        transform, _ = cv2.estimateAffinePartial2D(
            starts, starts + moved[is_found], ransacReprojThreshold=_STRAY * self._step[0]
        )
        if transform is not None:
            centres = self._poses[:, :2]
            shifts[:, :2] = centres @ transform[:, :2].T + transform[:, 2] - centres
            shifts[:, LOG_SIZE] = math.log(max(math.hypot(*transform[0, :2]), 0.5))
        return shifts


def hidden_points(poses: Array, others: Array) -> Array:
    """Which points (n, points) of each full pose lie behind one of the `others` (k, 5).

    Things stand on the ground, so the one that reaches lower in the image is in front.
    """
    points, theirs = poses[:, None, :2] + _GRID * upright_sides(poses)[:, None], corners(others)
    is_in_front = theirs[:, 3] > corners(poses)[:, 3:] + 1e-6
    return np.asarray((_inside(points, theirs) & is_in_front[:, None]).any(axis=2))


def _inside(points: Array, boxes: Array) -> Array:
    """(..., 2) and (k, 4) -> (..., k)."""
    x, y, (left, top, right, bottom) = points[..., :1], points[..., 1:], boxes.T
    return (left < x) & (x < right) & (top < y) & (y < bottom)
