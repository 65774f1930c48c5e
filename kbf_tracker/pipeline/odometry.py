"""The camera's pose at each frame, from /tf and /tf_static."""

import math
from typing import Any

from kbf_tracker.core.space.rigid import Rigid
from kbf_tracker.core.space.transforms import LateTransformError, Link, Transforms
from kbf_tracker.pipeline.optics import Warn
from kbf_tracker.pipeline.stamps import NANOSECONDS, header_stamp

# A transform that is later than this is given up on, and not extrapolated.
_REACH = NANOSECONDS // 5
# In metres, and well beyond any frame on Earth. Far larger numbers round a target's place away.
_FARTHEST = 1e9


class Odometry:
    """Links whose child starts with `own_prefix` are the node's own output, and are passed over."""

    def __init__(self, warn: Warn) -> None:
        self.own_prefix = ""
        self._transforms = Transforms()
        self._warn = warn
        self._question: tuple[str, str, int] | None = None
        self._lags = False

    def add(self, message: Any, is_static: bool) -> None:
        """Take a tf2_msgs/TFMessage."""
        for one in message.transforms:
            if self.own_prefix and one.child_frame_id.startswith(self.own_prefix):
                continue
            shift, turn = one.transform.translation, one.transform.rotation
            where = one.header.frame_id, one.child_frame_id, header_stamp(one.header)
            link = Link(*where, (shift.x, shift.y, shift.z), (turn.x, turn.y, turn.z, turn.w))
            try:
                _check_distance(link)
                self._transforms.add(link, is_static)
            except ValueError as error:
                self._warn("skipping a transform", str(error))

    def turn_to(self, fixed_frame: str, camera_frame: str, stamp: int) -> None:
        """Go on to the frame with this stamp."""
        self._lags = self._is_late()
        self._question = (fixed_frame, camera_frame, stamp) if fixed_frame else None

    @property
    def is_due(self) -> bool:
        """Whether the frame's transform is about to come. The last frame's must have."""
        return not self._lags and self._is_late()

    def pose(self, fixed_frame: str, camera_frame: str, stamp: int) -> Rigid:
        """The camera's pose in the fixed frame, or a ValueError that says why there is none."""
        return self._transforms.lookup(fixed_frame, camera_frame, stamp, _REACH)

    def _is_late(self) -> bool:
        try:
            if self._question:
                self._transforms.lookup(*self._question)
        except ValueError as error:
            return isinstance(error, LateTransformError)
        return False


def _check_distance(link: Link) -> None:
    if (metres := math.hypot(*link.translation)) > _FARTHEST:
        raise ValueError(
            f"{link.child!r} is {metres:.3g} m from {link.parent!r}: "
            "restart the odometry, which has diverged"
        )
