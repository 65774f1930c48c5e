"""What a tracker reports of a target."""

from dataclasses import dataclass

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.density.particles import Particles
from kbf_tracker.core.geometry import Box, Region
from kbf_tracker.core.targets.life_cycle import Status


@dataclass(frozen=True, eq=False)
class Track:
    """One target in one frame.

    While it is occluded or lost, everything here is a prediction. `state` (d,), `covariance`
    (d, d), `mixture` and `particles` share the dimensions in `state_names`, of which the first two
    are the centre in pixels. `box` is upright; `region` also has an ellipse's own sides and angle.
    `label` and `score` are the class and the latest score that a detector gave the target, if any.
    """

    id: int
    status: Status
    confidence: float
    box: Box
    region: Region
    state: Array
    state_names: tuple[str, ...]
    covariance: Array
    mixture: GaussianMixture
    particles: Particles
    label: str = ""
    score: float | None = None

    @property
    def centre_covariance(self) -> Array:
        """(2, 2), in pixels squared."""
        return self.covariance[:2, :2]

    @property
    def is_ellipse(self) -> bool:
        """Whether `region` is a rotated ellipse and not an upright box."""
        return "angle" in self.state_names
