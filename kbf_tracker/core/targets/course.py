"""Where a target is if it is not seen: on its slow course, which an occluder cannot drag along."""

import math

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.geometry import LOG_SIZE, box_sides

# Tuned: how fast the course turns to its measurements, in radians a second, and the seconds in
# which its velocity fades and its agility adapts.
_BANDWIDTH, _FADING_SECONDS, _ADAPTING_SECONDS = 3.0, 3.0, 1.0
# Tuned: the least and the first acceleration noise, in sizes squared over seconds cubed.
_LEAST_AGILITY, _FIRST_AGILITY = 0.15, 0.6
# A box this many variances off has leapt, which says nothing of its velocity.
_LEAP = 16.0


class Course:
    """A Kalman filter on the centre with a nearly constant velocity, which starts at a full pose.

    Both axes share one covariance. It is in units of the target's size and of its `agility`, the
    acceleration noise, which adapts to how far the measurements stray. It `is_adrift` while the
    camera's motion since the last measurement is unknown.
    """

    def __init__(self, pose: Array) -> None:
        self.pose, self.velocity, self.seconds_unseen = pose, np.zeros(2), 0.0
        self._agility, self.is_adrift = _FIRST_AGILITY, False
        self._place_variance, self._covariance, self._speed_variance = 0.05, 0.0, 4.0

    @classmethod
    def forgotten(cls, pose: Array) -> "Course":
        """Of a target that was at a full pose so long ago that it may be anywhere."""
        course = cls(pose)
        course.predict(_FADING_SECONDS**2, np.zeros(3))
        return course

    @property
    def spread(self) -> float:
        """The standard deviation of the centre, in target sizes."""
        return math.sqrt(self._agility * self._place_variance)

    @property
    def deviation(self) -> float:
        """The same in pixels."""
        return self.spread * math.exp(self.pose[LOG_SIZE])

    @property
    def speed_deviation(self) -> float:
        """That of the velocity, in pixels a second."""
        return math.sqrt(self._agility * self._speed_variance) * math.exp(self.pose[LOG_SIZE])

    def ahead(self, seconds: float) -> Array:
        """The full pose so much later, or earlier."""
        pose = self.pose.copy()
        pose[:2] += seconds * self.velocity
        return pose

    def chance_outside(self, frame_shape: tuple[int, ...]) -> float:
        """That the box is more than half out of a frame, or if larger covers less than half."""
        inside, scale = 1.0, math.sqrt(2) * self.deviation
        centres, sides = self.pose[:2].tolist(), box_sides(self.pose)
        for centre, side, length in zip(centres, sides, frame_shape[1::-1], strict=True):
            offset, reach = centre - length / 2, max(side, length) / 2
            inside *= (math.erf((reach + offset) / scale) + math.erf((reach - offset) / scale)) / 2
        return 1 - inside

    def move_to(self, pose: Array) -> None:
        """Go on from another full pose, as if it had always been there."""
        self.pose = pose

    def predict(self, seconds: float, camera_shift: Array) -> None:
        """Go on by a frame, in which the camera added `camera_shift` (3,) to x, y and log size."""
        kept = math.exp(-seconds / _FADING_SECONDS)
        self.pose = self.ahead(seconds)
        self.pose[:3] += camera_shift
        self.velocity = kept * self.velocity
        self.seconds_unseen += seconds
        gained = seconds * self._speed_variance
        self._place_variance += seconds * (2 * self._covariance + gained + seconds**2 / 3)
        self._covariance = kept * (self._covariance + gained + seconds**2 / 2)
        self._speed_variance = kept**2 * self._speed_variance + seconds

    def measure(self, pose: Array, seconds: float) -> None:
        """Account for the target at a full pose, in a frame that came `seconds` after the last."""
        change = pose - self.pose
        surprise = (math.hypot(*change[:2]) / self.deviation) ** 2
        self._place_variance *= max(surprise / _LEAP, 1)
        noise = 1 / (_BANDWIDTH**4 * seconds)
        total = self._place_variance + noise
        gain, speed_gain = self._place_variance / total, self._covariance / total
        self.pose = self.pose + gain * change
        self.velocity = self.velocity + speed_gain * change[:2]
        self._speed_variance -= speed_gain * self._covariance
        self._place_variance, self._covariance = gain * noise, speed_gain * noise
        rate = -math.expm1(-seconds / _ADAPTING_SECONDS)
        agility = self._agility * (1 + rate * (min(surprise, _LEAP) / 2 - 1))
        self._agility, self.seconds_unseen = max(agility, _LEAST_AGILITY), 0.0
        self.is_adrift = False
