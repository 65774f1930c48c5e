"""A random walk whose centre also has a velocity."""

import math
from dataclasses import dataclass

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.motion.base import Motion, Transition
from kbf_tracker.core.parameters import Settings, parameter


@dataclass(frozen=True)
class ConstantVelocitySettings(Settings):
    speed: float = parameter(
        3.0, "Typical speed, as a multiple of the position noise.", unit="1/√s", low=0.01, high=100
    )
    persistence: float = parameter(
        0.3, "Time over which a velocity fades; large keeps it.", unit="s", low=0.01, high=1000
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
        axes = [0, 1, -2, -1]
        matrix = np.eye(len(noise) + 2)
        matrix[axes, [-2, -1, -2, -1]] = np.repeat([persistence * faded, 1 - faded], 2)

        centre = persistence * max(2 * seconds - persistence * faded * (2 + faded), 0)
        shared = persistence * faded**2
        velocity = faded * (2 - faded)
        variances = self.hidden_deviations(noise) ** 2
        covariance = np.diag(np.append(noise**2 * seconds, velocity * variances))
        covariance[[0, 1], [0, 1]] += centre * variances
        covariance[axes, [-2, -1, 0, 1]] = np.tile(shared * variances, 2)
        return Transition(lambda states: states @ matrix.T, covariance)
