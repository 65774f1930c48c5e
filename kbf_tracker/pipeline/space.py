"""The targets in metres: in the fixed frame, or while that is out of reach in the camera's."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kbf_tracker import Box, Track
from kbf_tracker.core.space.jumps import Jumps
from kbf_tracker.core.space.location import Location
from kbf_tracker.core.space.ranging import FRAMES_KEPT
from kbf_tracker.core.space.sight import Sight
from kbf_tracker.core.space.world import World
from kbf_tracker.core.targets.guide import Guide
from kbf_tracker.pipeline.checks.watch import Warn
from kbf_tracker.pipeline.frame import Objects
from kbf_tracker.pipeline.settings import NodeSettings

# In nanoseconds. Depth from longer before the first frame does not show the targets in its boxes.
_SAME_MOMENT = 20 * 10**6


class Space:
    """Call `before` and `after` round each step of the tracker."""

    def __init__(self) -> None:
        self._fixed, self._own = World(is_fixed=True), World(is_fixed=False)
        self._jumps = Jumps()
        self._tracks: list[Track] = []
        self._sight: Sight | None = None
        self._seconds_without_pose = 0.0
        # The stamp of each recent frame, and the boxes of the targets that were seen in it.
        self._boxes: deque[tuple[int, dict[int, Box]]] = deque(maxlen=FRAMES_KEPT)

    def forget(self, target_id: int) -> None:
        """For a target that is marked afresh."""
        self._tracks = [track for track in self._tracks if track.id != target_id]
        for _, boxes in self._boxes:
            boxes.pop(target_id, None)

    def before(
        self, seconds: float, sight: Sight | None, settings: NodeSettings, warn: Warn
    ) -> dict[int, Guide]:
        """The guides for a frame `seconds` after the last. Without CameraInfo it has no sight."""
        sight = self._sight = sight and self._with_boxes_in_depth(sight)
        self._seconds_without_pose += seconds
        for world in (self._fixed, self._own):
            world.advance(seconds, self._tracks, settings)
        if sight is None:
            return {}
        if not sight.is_fixed:
            return self._own.guides(sight, self._tracks, settings)
        jump = self._jumps.check(sight.pose, self._seconds_without_pose)
        self._seconds_without_pose = 0.0
        if jump:
            metres = np.linalg.norm(sight.lens - jump.inverse.apply(sight.lens))
            warn(
                f"{settings.fixed_frame} jumped",
                f"by {metres:.2f} m and {np.degrees(jump.angle):.0f} degrees at the camera; "
                "the targets keep their places relative to the camera",
            )
            self._fixed.carry(jump)
        return self._fixed.guides(sight, self._tracks, settings)

    def after(
        self, tracks: Sequence[Track], camera_frame: str, settings: NodeSettings
    ) -> tuple[dict[int, Location], Objects]:
        """Each track's location in the camera's frame, by id, and the filtered objects."""
        sight, self._tracks = self._sight, list(tracks)
        if sight is None:
            return {}, Objects(camera_frame, {})
        self._boxes.append((sight.stamp, {t.id: t.box for t in tracks if t.status == "tracking"}))
        world = self._fixed if sight.is_fixed else self._own
        locations = world.observe(sight, tracks, settings)
        if sight.is_fixed:
            return locations, Objects(settings.fixed_frame, world.kinematics, sight.pose)
        return locations, Objects(camera_frame, world.kinematics)

    def _with_boxes_in_depth(self, sight: Sight) -> Sight:
        if sight.depth is None or sight.has_own_depth or not self._boxes:
            return sight
        stamp = sight.depth.stamp
        if stamp < self._boxes[0][0] - _SAME_MOMENT:
            return sight
        _, boxes = min(self._boxes, key=lambda earlier: abs(earlier[0] - stamp))
        return replace(sight, boxes_in_depth=boxes)
