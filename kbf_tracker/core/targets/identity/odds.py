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
_FOUND = -3.7
# Beside a cue that recognises the target.
_EXPERT = 0.8
_OWN_BESIDE_EXPERT = 0.5
_EXPERT_BIAS = -0.3


def odds_if_kept(likeness: Likeness) -> Array:
    """For a box that has been followed without a break: (n,)."""
    return _TARGET @ likeness.target - _STRANGER_IF_KEPT @ likeness.stranger + _KEPT


def odds_if_found(likeness: Likeness, match: float) -> Array:
    """For a box found after a break, given the `match` of cues that have not learned it: (n,)."""
    looks = _TARGET @ likeness.target - _STRANGER_IF_FOUND @ likeness.stranger
    return looks + _MATCH * match + _FOUND


def odds_with_expert(own: float, recognition: float) -> float:
    """Our `own` log odds joined with those of a cue that recognises the target."""
    return _OWN_BESIDE_EXPERT * own + _EXPERT * recognition + _EXPERT_BIAS
