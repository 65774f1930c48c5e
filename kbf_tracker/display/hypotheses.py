"""What is worth showing of a target's belief, for the overlay and for RViz alike."""

from typing import NamedTuple

import numpy as np

from kbf_tracker import Box, Track
from kbf_tracker.core.arrays import Array

MOST_COMPONENTS = 16
_LEAST_COMPONENT, _LEAST_HYPOTHESIS = 0.005, 0.05
_ANGLES = np.linspace(0, 2 * np.pi, 33)
# Closed, and of unit diameter.
CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]) / 2


class Ellipse(NamedTuple):
    """A component's `outline` (n, 2) in pixels, and its weight as a share of the heaviest's."""

    rank: int
    outline: Array
    strength: float


class Rival(NamedTuple):
    """Another place where the target may be, and the chance that it is there."""

    box: Box
    weight: float
    caption: str


def caption(track: Track) -> str:
    """Id, status and confidence, then a detector's class and score: "3 tracking 97% cup 0.91"."""
    score = "" if track.score is None else f"{track.score:.2f}"
    words = [str(track.id), track.status, f"{track.confidence:.0%}", track.label, score]
    return " ".join(filter(None, words))


def absence(track: Track) -> str:
    """The notable chances that the target is nowhere to be seen, as in "hidden 80%"."""
    chances = {"hidden": track.hidden, "out of view": track.out_of_view}
    return ", ".join(f"{how} {p:.0%}" for how, p in chances.items() if p >= _LEAST_HYPOTHESIS)


def ellipses(track: Track, size: tuple[int, ...]) -> list[Ellipse]:
    """At two standard deviations of the centre, the heaviest last.

    One that is too large for an image of this size only says "anywhere", and is left out.
    """
    order = np.argsort(-track.mixture.weights, kind="stable")[:MOST_COMPONENTS]
    weights, shown = track.mixture.weights[order], track.mixture[order]
    variances, axes = np.linalg.eigh(shown.covariances[:, :2, :2])
    diameters = 4 * np.sqrt(np.abs(variances))
    outlines = (CIRCLE * diameters[:, None]) @ axes.swapaxes(1, 2) + shown.means[:, None, :2]
    is_of_use = (weights >= _LEAST_COMPONENT) & (diameters.max(axis=1) <= min(size))
    ranks = np.flatnonzero(is_of_use)[::-1].tolist()
    return [Ellipse(rank, outlines[rank], float(weights[rank] / weights[0])) for rank in ranks]


def rivals(track: Track) -> list[Rival]:
    """The components outside the box, the heaviest first. Those that share a box count as one."""
    centres, weights = track.mixture.means[:, :2], track.mixture.weights
    half, found = np.array(track.box[2:]) / 2, []
    left = weights * (np.abs(centres - track.box[:2] - half) > half).any(axis=1)
    while left.sum() >= _LEAST_HYPOTHESIS:
        centre = centres[left.argmax()]
        is_near = (np.abs(centres - centre) <= half).all(axis=1)
        if (weight := float(left[is_near].sum())) >= _LEAST_HYPOTHESIS:
            x, y = (centre - half).tolist()
            box = track.box._replace(x=x, y=y)
            found.append(Rival(box, weight, f"{track.id}? {weight:.0%}"))
        left = left * ~is_near
    return found
