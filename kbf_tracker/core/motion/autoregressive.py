"""The second-order autoregressive model (Yao et al. 2012, eq 29)."""

from dataclasses import dataclass

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.motion.base import Motion, Transition
from kbf_tracker.core.parameters import Settings, parameter


@dataclass(frozen=True)
class AutoregressiveSettings(Settings):
    momentum: float = parameter(
        1.0, "Share of the last step that the next repeats: -gamma, or beta - 1.", low=0, high=1
    )


class Autoregressive(Motion):
    """x' = x + momentum (x - x_before) + noise, for the centre; the rest of the pose drifts."""

    settings_type = AutoregressiveSettings
    settings: AutoregressiveSettings
    hidden_names = ("velocity_x", "velocity_y")

    def hidden_deviations(self, noise: Array) -> Array:
        return noise[:2]

    def transition(self, seconds: float, noise: Array) -> Transition:
        return Transition.linear(*autoregression([self.settings.momentum], seconds, noise))


def autoregression(shares: list[float], seconds: float, noise: Array) -> tuple[Array, Array]:
    """The matrix and the singular noise of a centre that repeats `shares` of its last steps.

    The hidden dimensions are those steps, the latest first. They are kept as velocities, so that
    frames may come at any interval.
    """
    pose, hidden = len(noise), 2 * len(shares)
    matrix = np.eye(pose + hidden, k=-2)
    matrix[: pose + 2] = np.eye(pose + 2, pose + hidden)
    matrix[pose : pose + 2, pose:] = np.kron(shares, np.eye(2))
    matrix[:2, pose:] = seconds * matrix[pose : pose + 2, pose:]
    kicks = np.eye(pose + hidden, pose) * noise * np.sqrt(seconds)
    kicks[pose : pose + 2] = kicks[:2] / seconds
    return matrix, kicks @ kicks.T
