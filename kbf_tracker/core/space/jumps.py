"""Tells a camera's real motion from a jump of its frame, as when odometry is reset."""

from kbf_tracker.core.space.rigid import IDENTITY, Rigid

# How far a pose may be from where the last rate leads: for noise, and for acceleration.
_METRES, _METRES_A_SECOND_SQUARED = 0.15, 20.0
_RADIANS, _RADIANS_A_SECOND_SQUARED = 0.15, 30.0
# Before any rate is known, the camera may have been accelerating for this long.
_HEAD_START_SECONDS = 1.0


class Jumps:
    """Follows the camera's pose from frame to frame."""

    def __init__(self) -> None:
        self._pose: Rigid | None = None
        # Steps with their seconds: the last that was real, and a jump since. A jump that repeats
        # itself was a true change of speed.
        self._steps: list[tuple[Rigid, float]] = []

    def check(self, pose: Rigid, seconds: float) -> Rigid | None:
        """If the frame has jumped, the motion that takes its old coordinates to the new ones."""
        last, self._pose = self._pose, pose
        if last is None:
            return None
        step = last.inverse @ pose
        expected = [IDENTITY.toward(known, seconds / span) for known, span in self._steps]
        span = self._steps[0][1] if self._steps else _HEAD_START_SECONDS
        leeway = seconds * (seconds + span) / 2
        if any(_is_near(step, one, leeway) for one in expected or [IDENTITY]):
            self._steps = [(step, seconds)]
            return None
        self._steps = [*(self._steps[:1] or [(IDENTITY, seconds)]), (step, seconds)]
        return pose @ (last @ (expected or [IDENTITY])[0]).inverse


def _is_near(step: Rigid, expected: Rigid, seconds_squared: float) -> bool:
    error = expected.inverse @ step
    metres = float(error.translation @ error.translation) ** 0.5
    return (
        metres < _METRES + _METRES_A_SECOND_SQUARED * seconds_squared
        and error.angle < _RADIANS + _RADIANS_A_SECOND_SQUARED * seconds_squared
    )
