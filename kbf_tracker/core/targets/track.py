"""What a tracker reports of a target."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.density.belief import Belief, MixtureBelief
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.density.particles import Particles
from kbf_tracker.core.geometry import ANGLE, Box, Region, X, Y, box_of, region_of
from kbf_tracker.core.motion.constant_velocity import ConstantVelocity
from kbf_tracker.core.targets.base import BaseTarget
from kbf_tracker.core.targets.bystander import Bystander
from kbf_tracker.core.targets.dynamics import Dynamics
from kbf_tracker.core.targets.life_cycle import Status
from kbf_tracker.core.targets.target import Target

# Tuned: the likeness below which the centre's error grows, and by how many times at most.
_FAITHFUL, _MOST_DRIFT = 0.8, 4.0


@dataclass(frozen=True, eq=False)
class Track:
    """One target in one frame.

    While it is occluded or lost, everything here is a best guess. `state` (d,), `covariance`
    (d, d), `mixture` and `particles` share the dimensions in `state_names`, of which the first two
    are the centre in pixels. `box` is upright; `region` also has an ellipse's own sides and angle.
    `label` and `score` are the class and the latest score that a detector gave the target, if any.
    `confidence` is the chance that the box is on the target. `hidden` and `out_of_view` are the
    chances that it is nowhere to be seen, and the rest lies with the mixture's other components.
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
    hidden: float = 0.0
    out_of_view: float = 0.0

    @property
    def centre_covariance(self) -> Array:
        """(2, 2), in pixels squared."""
        return self.covariance[:2, :2]

    @property
    def is_ellipse(self) -> bool:
        """Whether `region` is a rotated ellipse and not an upright box."""
        return "angle" in self.state_names


def track_of(target: BaseTarget) -> Track:
    if isinstance(target, Bystander):
        return _bystanders_track(target)
    assert isinstance(target, Target)
    return _full_track(target)


def _bystanders_track(target: Bystander) -> Track:
    config, pose, course = target.config, target.pose, target.course
    state = np.zeros(len(config.state_names))
    deviations, dimension = np.full(len(state), 1e-3), min(config.pose_dimension, ANGLE)
    state[:dimension] = pose[:dimension]
    deviations[:dimension] = target.misalignment.deviations(pose)[:dimension]
    if isinstance(config.motion, ConstantVelocity):
        state[-2:], deviations[-2:] = course.velocity + target.pan, course.speed_deviation
    if target.status != "tracking":
        deviations[:2] = np.hypot(deviations[:2], course.deviation)
    deviations[:2] = np.minimum(deviations[:2], max(target.frame_shape) / 2)
    covariance = np.diag(deviations**2)
    points = _standard_points(len(state))
    particles = Particles(state + deviations * points.states, points.log_weights.copy())
    belief = MixtureBelief(GaussianMixture.single(state, covariance), state, particles)
    return _track(target, belief, belief.mixture, covariance.copy(), 1 - target.confidence)


@cache
def _standard_points(dimension: int) -> Particles:
    mean = np.zeros(dimension)
    return MixtureBelief(GaussianMixture.single(mean, np.eye(dimension)), mean).particles


def _full_track(target: Target) -> Track:
    """By its heaviest hypothesis, or else its course. Unless it is tracked, that is a component."""
    lead, course, config = target.lead, target.course, target.config
    parts = [(weight, own.belief) for own, weight in target.hypotheses.items() if weight]
    unseen = max(1 - sum(target.hypotheses.values()), 0.0)
    is_tracked = target.status == "tracking"
    if not is_tracked:
        deviation = min(course.deviation, max(target.frame_shape) / 2)
        parts.append((unseen + 1e-12, Dynamics(config).prior(course.pose, deviation)))
    belief, mixture = lead.belief if lead else parts[0][1], _joined(parts)
    if config.tracker.grouping == "shared":
        # The components of the shared mixture go by the ids of their targets.
        mixture = mixture.relabelled(mixture.ids - mixture.ids[0] + target.id)
    box = box_of(target.pose)
    covariance = belief.covariance.copy() if is_tracked else mixture.covariance(belief.estimate)
    # The less the target looks like its marked view, the farther off centre the cues may sit.
    likeness = lead.evidence.latest("looks.marked") if lead and lead.evidence else 0.0
    drift = config.noise.template * _MOST_DRIFT ** min(max(1 - likeness / _FAITHFUL, 0), 1)
    covariance[X, X] += (drift * box.width) ** 2
    covariance[Y, Y] += (drift * box.height) ** 2
    return _track(target, belief, mixture, covariance, unseen)


def _track(
    target: BaseTarget, belief: Belief, mixture: GaussianMixture, covariance: Array, unseen: float
) -> Track:
    outside = target.course.chance_outside(target.frame_shape)
    return Track(
        id=target.id,
        status=target.status,
        confidence=target.confidence,
        box=box_of(target.pose),
        region=region_of(target.pose),
        state=belief.estimate.copy(),
        state_names=target.config.state_names,
        covariance=covariance,
        mixture=mixture,
        particles=belief.particles,
        label=target.record.label,
        score=target.record.score,
        hidden=unseen * (1 - outside),
        out_of_view=unseen * outside,
    )


def _joined(parts: list[tuple[float, Belief]]) -> GaussianMixture:
    """Weighted beliefs as one mixture. The first keeps its ids, and the others' follow on."""
    mixtures = [belief.mixture for _, belief in parts]
    if len(parts) == 1:
        return mixtures[0]
    whole, ids = GaussianMixture.joined(mixtures), mixtures[0].ids
    logs = [own.mixture.normalised().log_weights + math.log(weight) for weight, own in parts]
    ids = np.append(ids, ids.max() + 1 + np.arange(len(whole) - len(ids)))
    return GaussianMixture(np.concatenate(logs), whole.means, whole.covariances, ids)
