"""What is known of a target from outside the image: the camera's motion, the world, depth."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from kbf_tracker.core.arrays import Array


@dataclass(frozen=True, eq=False)
class Guide:
    """Advice on one target for one frame. Every part is optional.

    camera_shift (3,): what the camera's motion since the last frame adds to x, y and log size.
    place (3,): the x, y and log size at which the target is expected, should it be unseen.
    in_view: false if the target cannot be in this frame.
    evidence: the log-likelihood ratio that each full pose is the target, (n, 5) -> (n,).
    is_followed: a robot acts on this target, so it is never retired.
    """

    camera_shift: Array | None = None
    place: Array | None = None
    in_view: bool = True
    evidence: Callable[[Array], Array] | None = None
    is_followed: bool = False

    def log_ratios(self, poses: Array) -> Array:
        """For full poses: (n, 5) -> (n,)."""
        if self.in_view and self.evidence:
            return self.evidence(poses)
        return np.full(len(poses), 0.0 if self.in_view else -np.inf)


NO_GUIDE = Guide()
