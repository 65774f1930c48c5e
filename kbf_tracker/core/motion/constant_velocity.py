"""A random walk whose centre also has a velocity."""

import math
from dataclasses import dataclass

from kbf_tracker.core.arrays import Array, identity
from kbf_tracker.core.motion.base import Motion, Transition
from kbf_tracker.core.parameters import Settings, parameter


@dataclass(frozen=True)
class ConstantVelocitySettings(Settings):
    speed: float = parameter(
        4.0, "Typical speed, as a multiple of the position noise.", unit="1/√s", low=0.01, high=100
    )
    persistence: float = parameter(
        3.0, "Time over which a velocity fades; large keeps it.", unit="s", low=0.01, high=1000
    )


class ConstantVelocity(Motion):
    """The integrated Ornstein-Uhlenbeck process: the velocity fades, so coasting comes to rest."""

    settings_type = ConstantVelocitySettings
    settings: ConstantVelocitySettings
    hidden_names = ("velocity_x", "velocity_y")

    def hidden_deviations(self, noise: Array) -> Array:
        return self.settings.speed * noise[:2]

    def transition(self, seconds: float, noise: Array) -> Transition:
        persistence = self.settings.persistence
        faded = -math.expm1(-seconds / persistence)
        # The covariance that the step adds to one axis, if its velocity has a variance of one.
        centre = persistence * max(2 * seconds - persistence * faded * (2 + faded), 0)
        shared = persistence * faded**2
        velocity = faded * (2 - faded)

        matrix = identity(len(noise) + 2).copy()
        covariance = matrix * [*(drift**2 * seconds for drift in noise.tolist()), 0, 0]
        for axis, deviation in enumerate(self.hidden_deviations(noise).tolist()):
            speed, variance = len(noise) + axis, deviation**2
            matrix[axis, speed], matrix[speed, speed] = persistence * faded, 1 - faded
            covariance[axis, axis] += centre * variance
            covariance[axis, speed] = covariance[speed, axis] = shared * variance
            covariance[speed, speed] = velocity * variance
        return Transition.linear(matrix, covariance)
