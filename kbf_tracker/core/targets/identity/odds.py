"""The log odds, by one frame, that a box shows the target.

The weights are tuned: they start from logistic regressions on what the tracker met in the tuning
sequences of docs/figures.md.
"""

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.targets.identity.memory import Likeness

# By gradients and by colours.
_TARGET = np.array([4.6, 3.3])
_STRANGER_IF_KEPT = np.array([3.0, 0.0])
_STRANGER_IF_FOUND = np.array([2.5, 3.0])
_MATCH = 6.0
_KEPT = 0.5
_FOUND = -2.4
# Beside a cue that recognises the target: the weights of our odds and its, and what is added.
# A network takes one walker for another, so it counts for less in finding.
_JOINED_IF_KEPT = (0.7, 0.5, -1.0)
_JOINED_IF_FOUND = (0.9, 0.4, -2.0)


def odds_if_kept(likeness: Likeness) -> Array:
    """For a box that has been followed without a break: (n,)."""
    return _TARGET @ likeness.target - _STRANGER_IF_KEPT @ likeness.stranger + _KEPT


def odds_if_found(likeness: Likeness, match: float) -> Array:
    """For a box found after a break, given the `match` of cues that have not learned it: (n,)."""
    looks = _TARGET @ likeness.target - _STRANGER_IF_FOUND @ likeness.stranger
    return looks + _MATCH * match + _FOUND


def odds_with_expert(own: float, recognition: float, is_kept: bool) -> float:
    """Our `own` log odds joined with those of a cue that recognises the target."""
    ours, theirs, bias = _JOINED_IF_KEPT if is_kept else _JOINED_IF_FOUND
    return ours * own + theirs * recognition + bias
