"""What is known of a target from outside the image: the camera's motion, the world, depth."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from kbf_tracker.core.arrays import Array


@dataclass(frozen=True, eq=False)
class Guide:
    """Advice on one target for one frame. Every part is optional.

    camera_shift (3,): what the camera's motion since the last frame adds to x, y and log size.
    place (3,): x, y and log size at which to search first, should the target be unseen.
    in_view: false if the target cannot be in this frame.
    admits: whether each of some full poses can be the target, (n, 5) -> (n,).
    support: log odds that a pose which is admitted is the unseen target, for being there.
    """

    camera_shift: Array | None = None
    place: Array | None = None
    in_view: bool = True
    admits: Callable[[Array], Array] | None = None
    support: float = 0.0

    def refuses(self, poses: Array) -> Array:
        """Whether each full pose is ruled out: (n, 5) -> (n,)."""
        if self.in_view and self.admits:
            return ~self.admits(poses)
        return np.full(len(poses), not self.in_view)
