"""Where the followed target was last seen, so that a robot can go and look."""

from typing import NamedTuple

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.space.body import Kinematics
from kbf_tracker.core.space.rigid import Rigid

# In metres a second. A slower target's velocity is mostly noise.
_WALKING = 0.3


class LastSeen(NamedTuple):
    """A `position` (3,) and a level `direction` (3,) in a frame, at a stamp in nanoseconds."""

    target_id: int
    stamp: int
    frame_id: str
    is_fixed: bool
    position: Array
    direction: Array

    @classmethod
    def of(
        cls, target_id: int, stamp: int, frame_id: str, seen: Kinematics, camera: Rigid | None
    ) -> "LastSeen":
        """The way that it was walking, or else away from the camera, whose pose is given if the
        frame is the fixed one."""
        level = np.array([1, 1, 0] if camera else [1, 0, 1])
        walking, away = level * seen.velocity, seen.position - (camera.translation if camera else 0)
        direction = walking if np.linalg.norm(walking) > _WALKING else level * away
        return cls(target_id, stamp, frame_id, bool(camera), seen.position, direction)
