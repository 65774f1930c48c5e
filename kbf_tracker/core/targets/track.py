"""What a tracker reports of a target."""

from dataclasses import dataclass

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.density.belief import Belief
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.density.particles import Particles
from kbf_tracker.core.geometry import Box, Region, X, Y, box_of, region_of
from kbf_tracker.core.targets.life_cycle import LifeCycle, Status


@dataclass(frozen=True, eq=False)
class Track:
    """One target in one frame.

    While it is occluded or lost, everything here is a best guess. `state` (d,), `covariance`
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


def track_of(
    target_id: int,
    pose: Array,
    belief: Belief,
    state_names: tuple[str, ...],
    life_cycle: LifeCycle,
    drift: float,
) -> Track:
    """The report on a target at a full pose, whose cues may sit `drift` sides off its centre."""
    covariance = belief.covariance.copy()
    box = box_of(pose)
    covariance[X, X] += (drift * box.width) ** 2
    covariance[Y, Y] += (drift * box.height) ** 2
    return Track(
        id=target_id,
        status=life_cycle.status,
        confidence=life_cycle.confidence,
        box=box,
        region=region_of(pose),
        state=belief.estimate.copy(),
        state_names=state_names,
        covariance=covariance,
        mixture=belief.mixture,
        particles=belief.particles,
    )
