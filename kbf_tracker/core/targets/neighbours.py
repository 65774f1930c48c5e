"""The tracked strangers around a target. What one of them explains is no evidence for it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.geometry import intersections, overlaps

# Tuned: boxes may show one object from the first overlap on, and surely do from the second.
_CONTESTED, _MERGED = 0.35, 0.7
# Tuned: the log odds by which a tracked target's claim beats an untracked one's. It covers its box
# and any large part of that: those whose overlap times their share inside it exceeds the second.
_PRECEDENCE, _PART = 6.0, 0.2


@dataclass(frozen=True, eq=False)
class Neighbours:
    """Their full poses (k, 5), and the log odds (k,) that each would have if it were alone.

    Those that are tracked while the target is not `take_precedence` (k,). `differ` (k,) is the
    chance that each is a stranger at all.
    """

    poses: Array
    log_odds: Array
    take_precedence: Array
    differ: Array

    def contest(self, pose: Array) -> bool:
        """Whether any of them may be in the box of a full pose."""
        return bool(len(self.poses) and self._are_on(pose[None]).any())

    def take(self, pose: Array, expected: Array) -> bool:
        """Whether a box has leapt from the full pose `expected` onto one of them."""
        return self.contest(pose) and overlaps(pose[None], expected[None]).item() < _CONTESTED

    def log_unexplained(self, poses: Array) -> Array:
        """The log of the chance that none of them is the thing at each full pose: (n, 5) -> (n,).

        This is the message between tracks in Williams and Lau, "Approximate Evaluation of Marginal
        Association Probabilities with Belief Propagation".
        """
        if not len(self.poses):
            return np.zeros(len(poses))
        shared, own, theirs = intersections(poses, self.poses)
        if not shared.any():
            return np.zeros(len(poses))
        overlap = shared / (own + theirs - shared)
        same, near = (
            np.interp(overlap, (_CONTESTED, _MERGED), (0, 1)),
            overlap * shared / own > _PART,
        )
        messages = np.log(1 - same + same * expit(-self.log_odds))
        messages -= _PRECEDENCE * near * self.take_precedence
        return np.log(1 - self.differ + self.differ * np.exp(messages)).sum(axis=1)

    def claim(self, expected: Array, poses: Array) -> Array:
        """Whether one is on each pose, and nearer than the centre `expected`: (n, 5) -> (n,)."""
        if not len(self.poses):
            return np.zeros(len(poses), bool)
        theirs = np.square(poses[:, None, :2] - self.poses[:, :2]).sum(axis=2)
        own = np.square(poses[:, None, :2] - expected).sum(axis=2)
        return (self._are_on(poses) & (theirs < own)).any(axis=1)

    def _are_on(self, poses: Array) -> Array:
        return (overlaps(poses, self.poses) > _CONTESTED) & (self.differ > 0.5)


ALONE = Neighbours(np.empty((0, 5)), *np.empty((3, 0)))
