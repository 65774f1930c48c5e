"""A target's slow motion between its measurements, which an occluder cannot drag along."""

from dataclasses import dataclass, field

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.geometry import LOG_SIZE

# Tuned on crowds. Distances are in target sizes.
_VELOCITY_SECONDS = 0.5
_LONGEST_EXTRAPOLATION = 1.5
_LEAST_REACH = 0.2
# The deviation of the velocity: at least, more while it has not been measured, and as its share.
_LEAST_SPEED_ERROR = 0.4
_UNKNOWN_SPEED = 1.0
_SPEED_ERROR_SHARE = 0.25
# People and vehicles move mostly across the image.
_REACH_ACROSS_AND_DOWN = np.array([1.0, 0.5])
# Keeps the first velocity finite, and small if its two measurements are close in time.
_STANDSTILL_SECONDS = 0.1


@dataclass
class Course:
    """The full `pose` last measured, `seconds` ago, and the centre's velocity (2,) then."""

    pose: Array
    seconds: float = 0.0
    velocity: Array = field(default_factory=lambda: np.zeros(2))
    _averaged_seconds: float = _STANDSTILL_SECONDS

    def advance(self, seconds: float, camera_shift: Array | None) -> None:
        """Go on by a frame, in which the camera added `camera_shift` (3,) to x, y and log size."""
        self.seconds += seconds
        if camera_shift is not None:
            self.pose = self.pose + np.append(camera_shift, [0, 0])

    def measure(self, pose: Array, delay: float) -> None:
        """Account for a full pose that the target had `delay` seconds ago."""
        gap = max(self.seconds - delay, 0.0)
        surprise = pose[:2] - self.pose[:2] - gap * self.velocity
        self.velocity = self.velocity + surprise / (gap + self._averaged_seconds)
        self._averaged_seconds = min(self._averaged_seconds + gap, _VELOCITY_SECONDS)
        self.pose, self.seconds = pose, delay

    def expected(self, delay: float = 0.0) -> Array:
        """The full pose `delay` seconds ago."""
        seconds = np.clip(self.seconds - delay, 0, _LONGEST_EXTRAPOLATION)
        return np.append(self.pose[:2] + seconds * self.velocity, self.pose[2:])

    def distances(self, poses: Array, delay: float = 0.0) -> Array:
        """From the expected centre, in standard deviations: (n, 5) -> (n,)."""
        size, unknown = np.exp(self.pose[LOG_SIZE]), 1 - self._averaged_seconds / _VELOCITY_SECONDS
        speed = np.linalg.norm(self.velocity) / size
        speed_error = _LEAST_SPEED_ERROR + _UNKNOWN_SPEED * unknown + _SPEED_ERROR_SHARE * speed
        reach = _LEAST_REACH + speed_error * max(self.seconds - delay, 0.0)
        deviations = reach * size * _REACH_ACROSS_AND_DOWN
        return np.linalg.norm((poses[:, :2] - self.expected(delay)[:2]) / deviations, axis=1)
