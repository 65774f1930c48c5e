"""The scale-aware model of Yao et al. 2012 (eqs 27 and 28)."""

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.motion.autoregressive import autoregression
from kbf_tracker.core.motion.base import Motion, Transition

# A particle's noise adds to its own velocity, which would grow without bound while the target is
# unseen. A step is therefore limited to this many standard deviations of that noise.
_FASTEST = 4.0


class ScaleAware(Motion):
    """The centre repeats the mean of its last two steps. Its noise grows with the target's size."""

    hidden_names = ("velocity_x", "velocity_y", "earlier_velocity_x", "earlier_velocity_y")

    def hidden_deviations(self, noise: Array) -> Array:
        return np.tile(noise[:2], 2)

    def transition(self, seconds: float, noise: Array) -> Transition:
        matrix, covariance = autoregression([0.5, 0.5], seconds, noise)
        fastest = _FASTEST * self.hidden_deviations(noise) / np.sqrt(seconds)
        limits = np.append(np.full(len(noise), np.inf), fastest)
        return Transition(lambda states: np.clip(states, -limits, limits) @ matrix.T, covariance)
