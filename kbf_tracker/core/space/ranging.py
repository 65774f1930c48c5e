"""One target's distance in each frame, from the best source that there is."""

import math
from collections import deque
from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from kbf_tracker.core.geometry import LOG_SIZE, Box, pose_of
from kbf_tracker.core.space.gate import Gate
from kbf_tracker.core.space.location import Distance, distance_from_size
from kbf_tracker.core.space.settings import SpaceSettings
from kbf_tracker.core.space.sight import Sight
from kbf_tracker.core.targets.track import Track

# A target of unknown distance is put on a sphere round the camera, and only its direction counts.
NOMINAL_DISTANCE = Distance(3.0, 0.03)

# Enough for depth that is half a second late, at 240 frames a second.
FRAMES_KEPT = 128
# So long a distance stays good for the frames that bring none, as when depth comes at 4 Hz.
_BRIDGED_SECONDS = 0.6
# Both tuned. The error is a share of the distance.
_SIZE_LEARNING = 0.1
_LEARNED_SIZE_ERROR = 0.1


class Basis(IntEnum):
    """What a target's distance rests on."""

    NOTHING = 0
    SIZE = 1
    DEPTH = 2


class _Earlier(NamedTuple):
    stamp: int
    distance: float | None


class Ranging:
    """Learns the box's `sides` (2,) in metres.

    A late depth image is read where the target then was, and brought up to date.
    """

    def __init__(self) -> None:
        self.basis = Basis.NOTHING
        self.sides = np.zeros(2)
        self._earlier: deque[_Earlier] = deque(maxlen=FRAMES_KEPT)
        self._used: int | None = None
        self._seconds_without = 0.0

    @property
    def size(self) -> float:
        """The geometric mean of the sides."""
        return math.sqrt(self.sides.prod())

    @property
    def is_fresh(self) -> bool:
        """Whether the last measured distance still stands."""
        return self._seconds_without < _BRIDGED_SECONDS

    def measure(
        self, sight: Sight, track: Track, seconds: float, gate: Gate | None, settings: SpaceSettings
    ) -> Distance | None:
        """A frame's distance, or None if it rests on depth and the frame brings none that fits."""
        gate = gate if gate and self.basis == Basis.DEPTH else None
        if gate and not self.is_fresh:
            gate = replace(gate, thickness=math.inf)
        known_sides = settings.object_width, settings.object_height
        if distance := self._from_depth(sight, track, gate):
            self.basis = Basis.DEPTH
        elif gate:
            self._seconds_without += seconds
            return None
        elif distance := distance_from_size(track, sight.camera, *known_sides):
            self.basis = Basis.SIZE
        else:
            ray = np.linalg.norm(sight.camera.rays(np.array([track.region[:2]])))
            distance, self.basis = Distance(*np.divide(NOMINAL_DISTANCE, ray)), Basis.NOTHING
        self._seconds_without = 0.0
        return distance

    def learn_sides(self, sight: Sight, box: Box, distance: float, afresh: bool) -> None:
        sides = np.array(box[2:]) * distance / sight.camera.focal
        self.sides = sides if afresh else self.sides + _SIZE_LEARNING * (sides - self.sides)

    def by_learned_size(self, sight: Sight, box: Box) -> Distance:
        """For a target whose depth has failed."""
        mean = self.size * sight.pixels_a_metre / math.sqrt(box.width * box.height)
        return Distance(mean, _LEARNED_SIZE_ERROR * mean)

    def note(self, sight: Sight, box: Box | None, distance: float | None) -> None:
        """Keep a frame's distance, if that is known and the target was seen in a `box`."""
        self._earlier.append(_Earlier(sight.stamp, distance if box else None))

    def _from_depth(self, sight: Sight, track: Track, gate: Gate | None) -> Distance | None:
        """The present distance, within the gate if there is one. A depth image counts once."""
        depth, box, change = sight.depth, track.box, 0.0
        if depth is None or (gate and depth.stamp == self._used and not sight.has_own_depth):
            return None
        self._used = depth.stamp
        if not sight.has_own_depth:
            if track.id not in sight.boxes_in_depth:
                return None
            box = sight.boxes_in_depth[track.id]
            then = min(self._earlier, key=lambda one: abs(one.stamp - depth.stamp), default=None)
            if gate and then and then.distance:
                change = sight.distance_to(gate.end) - then.distance
        if gate is None:
            return depth.distance(sight.camera, box)
        near, far = gate.distances(pose_of(track.box)[LOG_SIZE])
        found = depth.distance(sight.camera, box, float(near) - change, far - change)
        return found and found._replace(mean=found.mean + change)
