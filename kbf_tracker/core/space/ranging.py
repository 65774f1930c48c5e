"""One target's distance in each frame, from depth images that may be late or rare."""

from collections import deque
from enum import IntEnum
from typing import NamedTuple

from kbf_tracker.core.geometry import Box, pose_of
from kbf_tracker.core.space.gate import Gate
from kbf_tracker.core.space.location import Distance
from kbf_tracker.core.space.sight import Sight
from kbf_tracker.core.targets.track import Track

_FRAMES_KEPT = 32


class Basis(IntEnum):
    """What a target's distance rests on, from worst to best."""

    NOTHING = 0
    SIZE = 1
    DEPTH = 2


class _Earlier(NamedTuple):
    stamp: int
    box: Box | None
    distance: float | None


class Ranging:
    """Remembers recent boxes, so that a late depth image is read where the target then was."""

    def __init__(self) -> None:
        self._earlier: deque[_Earlier] = deque(maxlen=_FRAMES_KEPT)
        self._used: int | None = None

    def note(self, sight: Sight, box: Box | None, distance: float | None) -> None:
        """Keep a frame's box, unless the target was unseen, and its distance if that is known."""
        self._earlier.append(_Earlier(sight.stamp, box, distance))

    def from_depth(self, sight: Sight, track: Track, gate: Gate | None) -> Distance | None:
        """The present distance, within the gate if there is one. A depth image counts once."""
        depth, box, change = sight.depth, track.box, 0.0
        if depth is None or (depth.stamp == self._used and not sight.has_own_depth):
            return None
        self._used = depth.stamp
        if self._earlier and not sight.has_own_depth:
            then = min(self._earlier, key=lambda earlier: abs(earlier.stamp - depth.stamp))
            if then.box is None:
                return None
            box = then.box
            if gate and then.distance:
                change = sight.distance_to(gate.end) - then.distance
        if gate is None:
            return depth.distance(sight.camera, box)
        near, far = gate.distances(pose_of(track.box)[2])
        found = depth.distance(sight.camera, box, float(near) - change, far - change)
        return found and found._replace(mean=found.mean + change)
