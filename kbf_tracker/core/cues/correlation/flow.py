"""How much targets grew from one frame to a later one, by the optical flow of points on them."""

from collections.abc import Sequence

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array, transposed
from kbf_tracker.core.cues.correlation.closeup import Closeup
from kbf_tracker.core.geometry import sides

# The points that are followed, in target sides from the centre.
_GRID = (np.mgrid[:5, :5].reshape(2, -1).T.copy() - 2) / 5 * 0.85
_DESIGN = np.column_stack([_GRID, np.ones(len(_GRID))])
_PATCH = 7
_ROUNDS = 3
# Tuned: the flow is not believed beyond this.
_MOST = 0.1
# Tuned: points that stray this many sizes from one rigid motion halve the growth.
_RIGID = 0.02


def growths(befores: Sequence[Closeup], afters: Sequence[Closeup]) -> Array:
    """The change of log size (n,) from each closeup to a later one of the same target."""
    old_steps, steps = (np.array([own.window.step for own in some]) for some in (befores, afters))
    old_sides = sides(np.array([own.pose for own in befores]))
    offsets = _GRID * old_sides[:, None]
    starts = np.array([own.centre for own in befores])[:, None] + offsets / old_steps[:, None]
    guesses = np.array([own.centre for own in afters])[:, None] + offsets / steps[:, None]
    ends = list(map(_followed, befores, afters, starts.astype("f"), guesses.astype("f")))
    sizes = np.sqrt(old_sides[:, :1] * old_sides[:, 1:])
    affines, strays = _robust_affines((ends - guesses) * (steps / sizes)[:, None])
    stretches = affines.diagonal(axis1=1, axis2=2) * sizes / old_sides
    # A thing that turns narrows along one axis only, though its box does not.
    shared = np.minimum(np.maximum(stretches.min(axis=1), 0), stretches.max(axis=1))
    return np.minimum(np.maximum(shared, -_MOST), _MOST) / (1 + (strays / _RIGID) ** 2)


def _followed(before: Closeup, after: Closeup, starts: Array, guesses: Array) -> Array:
    return cv2.calcOpticalFlowPyrLK(
        before.window.grey,
        after.window.grey,
        starts,
        guesses,
        winSize=(_PATCH, _PATCH),
        maxLevel=1,
        criteria=(cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 8, 0.01),
        flags=cv2.OPTFLOW_USE_INITIAL_FLOW,
    )[0]


def _robust_affines(moves: Array) -> tuple[Array, Array]:
    """Affine maps (n, 3, 2) of the grid to its moves (n, points, 2), and the median errors (n,)."""
    errors = np.square(moves - _middle(moves)).sum(axis=2, keepdims=True)
    # Reweighting leaves out the points on the background.
    for _ in range(_ROUNDS):
        weighted = transposed(_DESIGN / np.square(1 + errors / np.maximum(_middle(errors), 1e-6)))
        affines = np.linalg.solve(weighted @ _DESIGN, weighted @ moves)
        errors = np.square(moves - _DESIGN @ affines).sum(axis=2, keepdims=True)
    return affines, np.sqrt(_middle(errors)[:, 0, 0])


def _middle(values: Array) -> Array:
    """The median over points: (n, points, k) -> (n, 1, k)."""
    return np.sort(values, axis=1)[:, len(_GRID) // 2, None]
