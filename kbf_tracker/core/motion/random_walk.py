"""The random walk (Han et al. 2009, eq 37)."""

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.motion.base import Motion, Transition


class RandomWalk(Motion):
    """The pose stays where it is and its variance grows with time."""

    def transition(self, seconds: float, noise: Array) -> Transition:
        return Transition.linear(np.eye(len(noise)), np.diag(noise**2 * seconds))
