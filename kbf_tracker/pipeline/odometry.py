"""The camera's pose at each frame, from /tf and /tf_static."""

import math
from dataclasses import replace
from typing import Any

from kbf_tracker.core.space.links import LateTransformError, Link, TransformTimeError
from kbf_tracker.core.space.rigid import Rigid
from kbf_tracker.core.space.sight import Sight
from kbf_tracker.core.space.transforms import Transforms, plain_frame
from kbf_tracker.pipeline.checks.optical_frame import optical_frame
from kbf_tracker.pipeline.checks.watch import Watch
from kbf_tracker.pipeline.settings import NodeSettings
from kbf_tracker.pipeline.stamps import NANOSECONDS, header_stamp, is_rewound

# A transform that is later than this is given up on, and not extrapolated.
_REACH = NANOSECONDS // 5
# In metres, and well beyond any frame on Earth. Far larger numbers round a target's place away.
_FARTHEST = 1e9


class Odometry:
    """Links whose child starts with `own_prefix` are the node's own output, and are passed over.

    The feeder lists in `unread_topics` any TF that it knows of and does not pass on.
    `was_used` says whether the camera has ever had a pose in the fixed frame.
    """

    def __init__(self, watch: Watch) -> None:
        self.own_prefix, self.was_used = "", False
        self.unread_topics: list[str] = []
        self._transforms = Transforms()
        self._robots_own: set[str] = set()
        self._watch = watch
        self._question: tuple[str, str, int] | None = None
        self._stamp: int | None = None
        self._lags = self._is_unstamped = self._has_started = False

    def add(self, message: Any, is_static: bool, is_shared: bool = False) -> None:
        """Take a tf2_msgs/TFMessage. One that several robots share yields to this robot's own."""
        for one in message.transforms:
            child = plain_frame(one.child_frame_id)
            is_output = self.own_prefix and child.startswith(self.own_prefix)
            if is_output or (is_shared and child in self._robots_own):
                continue
            shift, turn = one.transform.translation, one.transform.rotation
            where = one.header.frame_id, child, header_stamp(one.header)
            link = Link(*where, (shift.x, shift.y, shift.z), (turn.x, turn.y, turn.z, turn.w))
            try:
                _check_distance(link)
                self._transforms.add(link, is_static)
            except ValueError as error:
                self._watch.warn("skipping a transform", str(error))
                continue
            if not is_shared:
                self._robots_own.add(child)

    def turn_to(self, camera_frame: str, stamp: int, settings: NodeSettings) -> None:
        """Go on to the frame with this stamp."""
        self._lags = self._is_late()
        last, self._stamp = self._stamp, stamp
        self._is_unstamped = last == stamp == 0
        if last is not None and is_rewound(last, stamp):
            self._has_started = False
            self._transforms.rewind(last + settings.tf_clock_lead, stamp + settings.tf_clock_lead)
        question = settings.fixed_frame, camera_frame, self._on_tf_clock(stamp, settings)
        self._question = question if settings.fixed_frame else None

    @property
    def is_due(self) -> bool:
        """Whether the frame's transform is about to come. The last frame's must have."""
        return not self._lags and self._is_late()

    def in_fixed_frame(
        self, sight: Sight | None, frame_id: str, settings: NodeSettings
    ) -> Sight | None:
        """Where that is not possible, the sight stays in the camera's frame."""
        if not settings.fixed_frame:
            return sight
        try:
            if sight is None:
                raise ValueError("it takes a usable CameraInfo in an optical frame")
            pose = self.pose(settings.fixed_frame, frame_id, sight.stamp, settings)
        except ValueError as error:
            # TF and CameraInfo may start a moment after the images.
            is_certain = self._has_started or self._is_link_overdue()
            report = self._watch.warn if is_certain else self._watch.suspect
            report(f"not tracking in {settings.fixed_frame}", str(error))
            return sight
        self._has_started = self.was_used = True
        return replace(sight, pose=pose, is_fixed=True)

    def pose(self, target: str, source: str, stamp: int, settings: NodeSettings) -> Rigid:
        """The pose of `source` in `target` at a camera's stamp, or a ValueError with the cause."""
        try:
            return self._transforms.lookup(
                target, source, self._on_tf_clock(stamp, settings), _REACH
            )
        except TransformTimeError as error:
            remedy = "if TF is running, stamp it and the images by one clock"
            remedy += "" if self._is_unstamped else ", or set camera_time_offset"
            raise ValueError(f"{error}; {remedy}") from None
        except ValueError as error:
            unread = ", ".join(self.unread_topics)
            remedy = f"name the robot's own of {unread} with tf:= or --tf" if unread else ""
            raise ValueError(f"{error}; {remedy or 'publish the missing link'}") from None

    def optical_frame(self, name: str, stamp: int, settings: NodeSettings) -> str:
        """That of the camera whose images carry `name`, or a ValueError if it has none."""
        moment = self._on_tf_clock(stamp, settings)
        return optical_frame(self._transforms, name, settings.fixed_frame, moment)

    def _on_tf_clock(self, stamp: int, settings: NodeSettings) -> int:
        # To TF, zero means the latest. For a camera that sets no stamps, that would be a guess.
        return stamp + settings.tf_clock_lead or int(self._is_unstamped)

    def _is_link_overdue(self) -> bool:
        """Whether TF has moved the camera for a while, yet in no tree with the fixed frame."""
        if self._question is None:
            return False
        fixed, camera, stamp = self._question
        try:
            roots = {self._transforms.ancestors(name, stamp)[-1] for name in (fixed, camera)}
        except ValueError:
            return True
        return len(roots) > 1 and self._transforms.time_moved(camera, stamp) > _REACH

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
