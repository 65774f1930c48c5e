"""How one hypothesis moves in the image: by itself, with the camera, and towards it."""

from typing import NamedTuple

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.density.belief import MixtureBelief
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.geometry import LOG_SIZE
from kbf_tracker.core.motion.base import Motion, Transition
from kbf_tracker.core.motion.camera_shake import CameraShake
from kbf_tracker.core.motion.constant_velocity import ConstantVelocity
from kbf_tracker.core.motion.noise import ProcessNoise
from kbf_tracker.core.targets.config import Config
from kbf_tracker.core.targets.situation import Situation

# A marked box is taken to be as far off as the target drifts in this time.
_MARKING_SECONDS = 0.003
# Tuned: the flow's share in the velocity, and the share of the centre's noise that it leaves.
_FLOW_GAIN, _FLOW_NOISE = 0.4, 0.3


class CameraMotion(NamedTuple):
    """What the camera adds in one frame to x, y and log size (3,), and to the velocity (2,)."""

    shift: Array
    kick: Array | None = None
    is_adrift: bool = False


class CameraModel(CameraShake):
    """The camera's motion at one target: as its guide says, or else as the background shows."""

    def motion(self, situation: Situation, pose: Array, model: Motion) -> CameraMotion:
        """Up to a frame, for a target that was last at a full pose."""
        if (shift := situation.guide.camera_shift) is not None:
            return CameraMotion(shift)
        # Only a model with a velocity can carry the steady part of a pan.
        if not isinstance(model, ConstantVelocity):
            return CameraMotion(np.zeros(3))
        shift, kick = self.measure(situation.frame, pose, situation.seconds)
        return CameraMotion(np.append(shift, 0), kick, self.is_adrift)


class Dynamics:
    """The configured motion model, with a noise that adapts."""

    def __init__(self, config: Config) -> None:
        self._config, self._noise = config, ProcessNoise(config.noise)
        self._growth = 0.0

    def prior(self, pose: Array, deviation: float = 0.0) -> MixtureBelief:
        """At rest at a full pose, whose centre is uncertain by `deviation` more pixels."""
        noise = self._noise.of(pose)[: self._config.pose_dimension]
        hidden = self._config.motion.hidden_deviations(noise)
        mean = np.append(pose[: len(noise)], np.zeros(len(hidden)))
        variances = np.append(_MARKING_SECONDS * noise**2, hidden**2) + 1e-12
        variances[:2] += deviation**2
        return MixtureBelief(GaussianMixture.single(mean, np.diag(variances)), mean)

    def step(self, pose: Array, seconds: float, camera: CameraMotion) -> Transition:
        """From a full pose up to the next frame."""
        dimension = self._config.pose_dimension
        step = self._config.motion.transition(seconds, self._noise.of(pose)[:dimension])
        offset = np.zeros(len(step.noise))
        offset[:2] = camera.shift[:2]
        if camera.kick is not None:
            offset[-2:] = camera.kick
        if dimension > LOG_SIZE:
            offset[LOG_SIZE] = self._growth or camera.shift[LOG_SIZE]
        self._growth = 0.0
        return step.shifted(offset)

    def carried(
        self, pose: Array, seconds: float, camera: CameraMotion, shift: Array
    ) -> Transition:
        """As `step`, if the flow has measured the `shift` (3,). The model must have a velocity."""
        dimension = self._config.pose_dimension
        step = self._config.motion.transition(seconds, self._noise.of(pose)[:dimension])
        matrix, variances, offset = (
            np.eye(dimension + 2),
            step.noise.diagonal().copy(),
            np.zeros(dimension + 2),
        )
        matrix[-2:] *= 1 - _FLOW_GAIN
        variances[:2] *= _FLOW_NOISE
        offset[:2], offset[-2:] = shift[:2], _FLOW_GAIN * (shift - camera.shift)[:2] / seconds
        if dimension > LOG_SIZE:
            offset[LOG_SIZE], self._growth = self._growth, 0.0
        return Transition.linear(matrix, np.diag(variances)).shifted(offset)

    def saw(self, pose: Array, expected: Array, growth: float, seconds: float) -> None:
        """Account for a full pose whose centre was `expected` (2,), and its change of log size."""
        self._noise.saw(pose, expected, seconds)
        self._growth = growth

    def missed(self, seconds: float) -> None:
        """Account for a frame without a sighting."""
        self._noise.missed(seconds)
