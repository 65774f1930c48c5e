"""What a motion model is, and the step that it hands to a filter."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from kbf_tracker.core.arrays import Array, positive_definite
from kbf_tracker.core.geometry import LOG_SIZE
from kbf_tracker.core.parameters import Settings, parameter


@dataclass(frozen=True)
class NoiseSettings(Settings):
    position: float = parameter(
        2.0, "Drift of the centre.", unit="target sizes/√s", low=0, high=100
    )
    size: float = parameter(0.1, "Drift of the log size.", unit="1/√s", low=0, high=10)
    aspect: float = parameter(0.1, "Drift of the log aspect ratio.", unit="1/√s", low=0, high=10)
    angle: float = parameter(0.3, "Drift of an ellipse's angle.", unit="rad/√s", low=0, high=10)
    template: float = parameter(
        0.08,
        "How far the learned appearance may sit off centre; widens the reported covariance.",
        unit="target sides",
        low=0,
        high=10,
    )

    def of(self, pose: Array) -> Array:
        """The standard deviation (5,) by which a full pose drifts in a second."""
        pixels = self.position * np.exp(pose[LOG_SIZE])
        return np.array([pixels, pixels, self.size, self.aspect, self.angle])


@dataclass(frozen=True, eq=False)
class Transition:
    """One time step: x' = move(x) + Gaussian noise.

    move: (n, d) -> (n, d). noise: its covariance (d, d), which may be singular.
    """

    move: Callable[[Array], Array]
    noise: Array

    def sample(self, states: Array, rng: np.random.Generator) -> Array:
        """A random successor of each state: (n, d) -> (n, d)."""
        root = np.linalg.cholesky(positive_definite(self.noise))
        return self.move(states) + rng.standard_normal(states.shape) @ root.T


class Motion(ABC):
    """A process model. Its state is a pose, followed by hidden dimensions such as velocity.

    A pose starts with the centre, then the log size where the target has one.
    """

    settings_type: ClassVar[type[Settings]] = Settings
    hidden_names: ClassVar[tuple[str, ...]] = ()

    def __init__(self, settings: Any) -> None:
        self.settings = settings

    def hidden_deviations(self, noise: Array) -> Array:
        """How far from zero a new target's hidden dimensions may be, (h,)."""
        return np.zeros(0)

    @abstractmethod
    def transition(self, seconds: float, noise: Array) -> Transition:
        """The step over `seconds`. noise (k,): how far each pose dimension drifts in a second."""
