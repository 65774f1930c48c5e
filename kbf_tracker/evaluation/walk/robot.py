"""A differential-drive robot with a real one's faults: its odometry drifts, and all comes late."""

import math
from typing import NamedTuple

from kbf_tracker.core.arrays import Array
from kbf_tracker.evaluation.walk import story
from kbf_tracker.evaluation.walk.rendering import CAMERA_AHEAD, Place

# In frames: from the exposure to the image, and from a command to the wheels.
CAMERA_DELAY, COMMAND_DELAY = 2, 1
# The odometry overstates distances and turns by this factor, and veers by so many radians a metre.
_OVERSTATEMENT, _VEER = 1.03, math.radians(1.0)
_ACCELERATION = 2.0


class Robot(NamedTuple):
    """At one moment: its true `place`, and its place by its own `odometry`."""

    place: Place = story.START
    odometry: Place = story.START
    speed: float = 0.0
    pending: tuple[tuple[float, float], ...] = ((0.0, 0.0),) * COMMAND_DELAY

    @property
    def camera(self) -> Place:
        x, y = (self.place.point + CAMERA_AHEAD * self.place.axes[0]).tolist()
        return Place(x, y, self.place.heading)

    def driven(self, speed: float, turn: float) -> "Robot":
        """A frame later, after a command in m/s and rad/s."""
        (speed, turn), *pending = *self.pending, (speed, turn)
        most = _ACCELERATION / story.RATE
        speed = min(max(speed, self.speed - most), self.speed + most)
        way, angle = speed / story.RATE, turn / story.RATE
        counted = _OVERSTATEMENT * way, _OVERSTATEMENT * angle + _VEER * way
        place, odometry = _moved(self.place, way, angle), _moved(self.odometry, *counted)
        return Robot(place, odometry, speed, tuple(pending))

    def in_hall(self, position: Array, velocity: Array) -> tuple[Array, Array]:
        """Where it would truly drive for an estimate (2,), (2,) in its odometry's frame."""
        turn = self.place.axes.T @ self.odometry.axes
        return self.place.point + turn @ (position - self.odometry.point), turn @ velocity


def _moved(place: Place, way: float, angle: float) -> Place:
    x, y = (place.point + way * place.axes[0]).tolist()
    return Place(x, y, place.heading + angle)
