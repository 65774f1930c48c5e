"""How much a target grew from one frame to the next, by the optical flow of points on it."""

import math

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.window import Window
from kbf_tracker.core.geometry import LOG_SIZE, own_sides

# The points that are followed, in target sides from the centre.
_GRID = (np.mgrid[:5, :5].reshape(2, -1).T.copy() - 2) / 5 * 0.85
_PATCH = 7
# Pixels around the target that the flow gets to see.
_MARGIN = 10
# Tuned: the flow is not believed beyond this.
_MOST = 0.1
# Tuned: points that stray this many sizes from one rigid motion halve the growth.
_RIGID = 0.02


def growth_between(before: Window, old: Array, after: Window, new: Array) -> float:
    """The change of log size from the full pose `old` in one window to near `new` in the next."""
    width, height = own_sides(old)
    offsets = _GRID * (width, height)
    reach = round(max(width / before.step[0], height / before.step[1]) / 2 + _MARGIN)
    first, starts = _surroundings(before, old[:2] + offsets, reach)
    second, guesses = _surroundings(after, new[:2] + offsets, reach)
    ends, _, _ = cv2.calcOpticalFlowPyrLK(
        first,
        second,
        starts,
        guesses.copy(),
        winSize=(_PATCH, _PATCH),
        maxLevel=1,
        criteria=(cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 8, 0.01),
        flags=cv2.OPTFLOW_USE_INITIAL_FLOW,
    )
    size = math.exp(old[LOG_SIZE])
    moves = (after.in_frame(ends - guesses) - after.origin) / size
    design = np.ones((len(moves), 3))
    design[:, :2] = offsets / size
    errors = np.hypot(*(moves - [_middle(moves[:, 0]), _middle(moves[:, 1])]).T)
    # Reweighting leaves out the points on the background.
    for _ in range(3):
        weighted = design.T / (1 + (errors / max(_middle(errors), 1e-3)) ** 2) ** 2
        affine = cv2.solve(weighted @ design, weighted @ moves)[1]
        errors = np.hypot(*(moves - design @ affine).T)
    # A thing that turns narrows along one axis only, though its box does not.
    shared = _middle(np.array([0.0, affine[0, 0], affine[1, 1]]))
    return min(max(shared, -_MOST), _MOST) / (1 + (_middle(errors) / _RIGID) ** 2)


def _surroundings(window: Window, points: Array, reach: int) -> tuple[Array, Array]:
    """The grey square about the middle one of some points (n, 2), and where they lie in it."""
    places = window.locate(points)
    column, row = map(round, places[len(places) // 2].tolist())
    square = cv2.getRectSubPix(window.grey, (2 * reach + 1, 2 * reach + 1), (column, row))
    return square, (places - (column - reach + 0.5, row - reach + 0.5)).astype(np.float32)


def _middle(values: Array) -> float:
    return sorted(values.tolist())[len(values) // 2]
