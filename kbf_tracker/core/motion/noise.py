"""Process noise, which for the centre follows how predictable the target has been."""

import math
from dataclasses import dataclass

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.geometry import LOG_SIZE
from kbf_tracker.core.parameters import Settings, parameter

# Real motion has heavier tails than a Gaussian of its own spread.
_CAUTION = 3.0
# Tuned: the time over which the noise adapts, and the share of the highest at which it starts.
_ADAPTING_SECONDS, _FIRST_SHARE = 0.32, 0.55


@dataclass(frozen=True)
class NoiseSettings(Settings):
    position: float = parameter(
        2.2, "Drift of the centre.", unit="target sizes/√s", low=0, high=100
    )
    calmest: float = parameter(
        0.07,
        "Share of that drift that a predictable target's may sink to; 1 keeps it fixed.",
        low=0.01,
        high=1,
    )
    size: float = parameter(0.15, "Drift of the log size.", unit="1/√s", low=0, high=10)
    aspect: float = parameter(0.05, "Drift of the log aspect ratio.", unit="1/√s", low=0, high=10)
    angle: float = parameter(0.3, "Drift of an ellipse's angle.", unit="rad/√s", low=0, high=10)
    template: float = parameter(
        0.08,
        "How far the learned appearance may sit off centre; widens the reported covariance.",
        unit="target sides",
        low=0,
        high=10,
    )


class ProcessNoise:
    """One target's noise. It rises to the highest while the target is unseen."""

    def __init__(self, settings: NoiseSettings) -> None:
        self.settings = settings
        self._variance = (_FIRST_SHARE * settings.position) ** 2

    def of(self, pose: Array) -> Array:
        """The standard deviation (5,) by which a full pose drifts in a second."""
        settings = self.settings
        calmest = settings.calmest * settings.position
        drift = min(max(math.sqrt(self._variance), calmest), settings.position)
        pixels = drift * math.exp(pose[LOG_SIZE])
        return np.array([pixels, pixels, settings.size, settings.aspect, settings.angle])

    def saw(self, pose: Array, expected: Array, seconds: float) -> None:
        """Account for a full pose whose centre was `expected` (2,) after a step of `seconds`."""
        stray = math.dist(pose[:2], expected) / math.exp(pose[LOG_SIZE])
        self._adapt((_CAUTION * stray) ** 2 / (2 * seconds), seconds)

    def missed(self, seconds: float) -> None:
        """Account for a frame without a sighting."""
        self._adapt(self.settings.position**2, seconds)

    def _adapt(self, variance: float, seconds: float) -> None:
        self._variance += math.expm1(-seconds / _ADAPTING_SECONDS) * (self._variance - variance)
