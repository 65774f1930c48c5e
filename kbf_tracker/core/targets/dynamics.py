"""How one target moves in the image: by itself, with the camera, and towards it."""

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.geometry import LOG_SIZE, POSE_NAMES
from kbf_tracker.core.motion.base import Transition
from kbf_tracker.core.motion.camera_shake import CameraShake
from kbf_tracker.core.motion.constant_velocity import ConstantVelocity
from kbf_tracker.core.motion.noise import ProcessNoise
from kbf_tracker.core.targets.config import Config
from kbf_tracker.core.targets.situation import Situation

# A marked box is taken to be as far off as the target drifts in this time.
_MARKING_SECONDS = 0.003


class Dynamics:
    """The configured motion model for a target first at a full `pose` in `frame`."""

    def __init__(self, config: Config, frame: Array, pose: Array) -> None:
        self._noise = ProcessNoise(config.noise)
        self._shake = CameraShake(frame, pose)
        self._growth = 0.0
        self.reconfigure(config)

    @property
    def state_names(self) -> tuple[str, ...]:
        return POSE_NAMES[: self._dimension] + self._motion.hidden_names

    def reconfigure(self, config: Config) -> None:
        """Adopt other parameters."""
        self._motion, self._dimension = config.motion, config.pose_dimension
        self._noise.settings = config.noise

    def prior(self, pose: Array) -> GaussianMixture:
        """A Gaussian over states, at rest at a full pose."""
        noise = self._noise.of(pose)[: self._dimension]
        hidden = self._motion.hidden_deviations(noise)
        mean = np.append(pose[: self._dimension], np.zeros(len(hidden)))
        variances = np.append(_MARKING_SECONDS * noise**2, hidden**2)
        return GaussianMixture.single(mean, np.diag(variances + 1e-12))

    def step(self, pose: Array, situation: Situation) -> tuple[Transition, Array]:
        """From a full pose up to a frame, with the camera's part (2,) of the centre's move."""
        step = self._motion.transition(situation.seconds, self._noise.of(pose)[: self._dimension])
        offset = np.zeros(len(step.noise))
        growth = self._growth
        if (known := situation.guide.camera_shift) is not None:
            offset[:2], growth = known[:2], growth or known[LOG_SIZE]
        elif isinstance(self._motion, ConstantVelocity):
            # Only a model with a velocity can carry the steady part of a pan.
            offset[:2], offset[-2:] = self._shake.measure(situation.frame, pose, situation.seconds)
        if self._dimension > LOG_SIZE:
            offset[LOG_SIZE] = growth
        self._growth = 0.0
        return step.shifted(offset), offset[:2]

    def saw(self, pose: Array, expected: Array, growth: float, seconds: float) -> None:
        """Account for a full pose whose centre was `expected` (2,), and its change of log size."""
        self._noise.saw(pose, expected, seconds)
        self._shake.compare(pose, expected)
        self._growth = growth

    def missed(self) -> None:
        """Account for a frame without a sighting."""
        self._noise.missed()
