"""Where a target was last known to be, and how likely it is to turn up somewhere else."""

import math

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.geometry import LOG_SIZE, corners, share_in_view, upright_sides

# Tuned, as shares of the most that has been in view: a target has left below the first, and
# cannot be found below the second.
_LEAVING = 0.45
_RETURNING = 0.63
# Tuned: a box is at a border within this share of its side, and heads for it if it is as far
# ahead of a point that trails it at this rate.
_AT_BORDER = 0.1
_TRAILING_RATE = 0.15
# Tuned log odds against a place: for the log of its distance in target sizes, for coming back
# into the frame at all, and for the log of how far from the border that is.
_FAR = 0.4
_RETURN = 2.8
_INSET = 1.0
# Tuned: the log odds that a box on trial gains by lasting, and the time that this takes.
_PERSISTENCE = 1.5
_PERSISTENCE_SECONDS = 0.7


class Whereabouts:
    """Of a target first at a full `pose` in a frame of `frame_shape`.

    `is_unbroken`: its box has been followed in every frame since it was tracked at `last_pose`.
    A box that is found after a break is on trial until it is tracked.
    """

    def __init__(self, pose: Array, frame_shape: tuple[int, ...]) -> None:
        self._most_in_view = 0.0
        self._trial_start, self._trial_seconds = pose, 0.0
        self._trailing = pose[:2]
        self.locate(pose, frame_shape)

    def locate(self, pose: Array, frame_shape: tuple[int, ...]) -> None:
        """Take the target to be at a full pose."""
        self.last_pose, self.is_unbroken, self._has_left = pose, True, False
        self._most_in_view = max(self._most_in_view, share_in_view(pose, frame_shape))
        self._trailing = self._trailing + _TRAILING_RATE * (pose[:2] - self._trailing)
        self._frame_shape = frame_shape

    def interrupt(self) -> None:
        """Account for a break. A target that was heading out over a border has left by it."""
        if self.is_unbroken:
            margin = _AT_BORDER * upright_sides(self.last_pose)
            box, heading = corners(self.last_pose), self.last_pose[:2] - self._trailing
            out_before = (box[:2] < margin) & (heading < -margin)
            out_after = (box[2:] > self._frame_shape[1::-1] - margin) & (heading > margin)
            self._has_left |= bool((out_before | out_after).any())
        self.is_unbroken = False

    def coast(self, pose: Array, frame_shape: tuple[int, ...]) -> None:
        """Account for a hidden target that is expected at a full pose."""
        self.last_pose = pose
        self.admits(pose, frame_shape, is_kept=True)

    def admits(self, pose: Array, frame_shape: tuple[int, ...], is_kept: bool) -> bool:
        """Whether enough of a full pose is in view. If a kept one is not, the target has left."""
        least = (_LEAVING if is_kept else _RETURNING) * self._most_in_view
        is_in_view = share_in_view(pose, frame_shape) >= least
        self._has_left |= is_kept and not is_in_view
        return is_in_view

    def start_trial(self, pose: Array) -> None:
        """Account for a box that was found at a full pose."""
        self.interrupt()
        self._trial_start, self._trial_seconds = pose, 0.0

    def continue_trial(self, seconds: float) -> None:
        """Account for one more frame in which that box was followed."""
        self._trial_seconds += seconds

    def odds_of_trial(self, frame_shape: tuple[int, ...]) -> float:
        """The log odds of the box on trial, by where it was found and how long it has lasted."""
        lasting = -_PERSISTENCE * math.expm1(-self._trial_seconds / _PERSISTENCE_SECONDS)
        return self.odds_of_place(self._trial_start, frame_shape) + lasting

    def odds_of_place(self, pose: Array, frame_shape: tuple[int, ...]) -> float:
        """The log odds of finding the target at a full pose."""
        (x, y), size = pose[:2].tolist(), math.exp(pose[LOG_SIZE])
        log_odds = -_FAR * math.log1p(math.dist((x, y), self.last_pose[:2]) / size)
        if self._has_left:
            inset = max(min(x, y, frame_shape[1] - x, frame_shape[0] - y), 0) / size
            log_odds -= _RETURN + _INSET * math.log1p(inset)
        return log_odds
