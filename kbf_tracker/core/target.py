"""One target, apart from the filter that follows it: its pose, appearance and life cycle."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from kbf_tracker.core.appearance import Appearance
from kbf_tracker.core.arrays import Array
from kbf_tracker.core.config import Config
from kbf_tracker.core.cues.base import Cue, Search
from kbf_tracker.core.density.belief import Belief
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.geometry import POSE_NAMES, box_of, overlaps, region_of, upright_sides
from kbf_tracker.core.life_cycle import LifeCycle
from kbf_tracker.core.motion.base import Transition
from kbf_tracker.core.pose_space import PoseSpace
from kbf_tracker.core.track import Track

# A marked box is taken to be as far off as the target drifts in this time.
_MARKING_SECONDS = 0.003
_WHOLE_FRAME = np.array([0, 0, np.inf, np.inf])
# Boxes that overlap this much are on the same object.
_SAME_OBJECT = 0.4
_LEAP = 0.0


class Target:
    """The target at a full `pose` in `frame`. Its rivals are the camera's other targets."""

    def __init__(self, target_id: int, frame: Array, pose: Array, config: Config) -> None:
        self.id = target_id
        self.pose = pose
        self.config = config
        self.space = PoseSpace(pose, config.pose_dimension, frame.shape)
        self.appearance = Appearance(config, frame, pose)
        self.life_cycle = LifeCycle(config.life_cycle)

    @property
    def cues(self) -> list[Cue]:
        return self.appearance.cues

    @property
    def state_names(self) -> tuple[str, ...]:
        return POSE_NAMES[: self.space.dimension] + self.config.motion.hidden_names

    def prior(self) -> GaussianMixture:
        """A Gaussian over states, at rest at the current pose."""
        noise = self._noise()
        hidden = self.config.motion.hidden_deviations(noise)
        mean = np.append(self.pose[: self.space.dimension], np.zeros(len(hidden)))
        variances = np.append(_MARKING_SECONDS * noise**2, hidden**2)
        return GaussianMixture.single(mean, np.diag(variances + 1e-12))

    def transition(self, seconds: float) -> Transition:
        """This target's motion over a time step."""
        return self.config.motion.transition(seconds, self._noise())

    def look(self, frame: Array, prediction: Belief) -> None:
        """Prepare the cues where the target is predicted."""
        self.appearance.prepare(frame, self._search(prediction))

    def take(self, frame: Array, state: Array, everyone: Sequence[Target]) -> bool:
        """Move to a state in the prepared frame, and learn from it, if the target is seen there."""
        pose = self.space.full(state)
        confidence = self.appearance.confidence(pose)
        contested = self._rivals_at(pose, everyone)
        outbid = any(confidence + _LEAP < rival.life_cycle.confidence for rival in contested)
        limits = self.config.life_cycle
        held = self.life_cycle.status == "tracking" and confidence >= limits.found_above
        if not self.life_cycle.accepts(confidence) or (outbid and not held):
            self.life_cycle.confidence = confidence
            return False
        if self.life_cycle.status != "lost" and confidence >= limits.sure_above and not outbid:
            self.appearance.learn(frame, pose)
            if confidence >= limits.found_above:
                self.appearance.remember(frame, pose)
        self.pose = pose
        self.life_cycle.saw(confidence)
        return True

    def coast(self, prediction: Belief, seconds: float) -> None:
        """Move as predicted, keeping the shape last seen."""
        self.pose = np.append(prediction.estimate[:2], self.pose[2:])
        self.life_cycle.missed(self.life_cycle.confidence, seconds)

    def find(self, frame: Array, prediction: Belief, everyone: Sequence[Target]) -> bool:
        """Try one more place: near the prediction or, for a lost target, anywhere."""
        search = Search(self.pose, prediction.mixture.marginal(slice(2)), self.space.dimension)
        bounds = _WHOLE_FRAME if self.life_cycle.status == "lost" else search.bounds(margin=0)
        pose = self.appearance.find(frame, search, bounds, _poses(self._rivals(everyone))[:, :2])
        pose = self.space.full(pose)
        confidence = self.appearance.confidence(pose)
        if self.life_cycle.accepts(confidence) and not self._rivals_at(pose, everyone):
            self.pose = pose
            self.life_cycle.saw(confidence)
        return self.life_cycle.status == "tracking"

    def reconfigure(self, config: Config, density: GaussianMixture) -> GaussianMixture:
        """Adopt other parameters. Returns the prior to go on from: `density` if it still fits."""
        if config.cue_settings != self.config.cue_settings:
            self.appearance.replace_cues(config)
        names, self.config = self.state_names, config
        self.life_cycle.settings = config.life_cycle
        self.space = PoseSpace(self.pose, config.pose_dimension, self.space.frame_shape)
        return density if self.state_names == names else self.prior()

    def rescale(self, factors: Array, frame_shape: tuple[int, ...]) -> None:
        """Follow a change of resolution by `factors` (2,), across and down."""
        across, down = np.log(factors)
        growth = [0, 0, (across + down) / 2, across - down, 0]
        self.pose = self.pose * [*factors, 1, 1, 1] + growth
        self.space = PoseSpace(self.pose, self.space.dimension, frame_shape)

    def report(self, belief: Belief) -> Track:
        """The track, given the belief about this target's state."""
        covariance = belief.covariance.copy()
        drift = self.config.noise.template * upright_sides(self.pose)
        covariance[:2, :2] += np.diag(drift**2)
        return Track(
            id=self.id,
            status=self.life_cycle.status,
            confidence=self.life_cycle.confidence,
            box=box_of(self.pose),
            region=region_of(self.pose),
            state=belief.estimate.copy(),
            state_names=self.state_names,
            covariance=covariance,
            mixture=belief.mixture,
            particles=belief.particles,
        )

    def _search(self, prediction: Belief) -> Search:
        centres = prediction.mixture.marginal(slice(2))
        return Search(self.space.full(prediction.estimate), centres, self.space.dimension)

    def _rivals(self, everyone: Sequence[Target]) -> list[Target]:
        tracked = (other for other in everyone if other.life_cycle.status == "tracking")
        return [other for other in tracked if other is not self]

    def _rivals_at(self, pose: Array, everyone: Sequence[Target]) -> list[Target]:
        tracked = self._rivals(everyone)
        if not tracked:
            return []
        return [tracked[i] for i in np.flatnonzero(overlaps(pose, _poses(tracked)) > _SAME_OBJECT)]

    def _noise(self) -> Array:
        return self.config.noise.of(self.pose)[: self.space.dimension]


def _poses(targets: list[Target]) -> Array:
    return np.array([target.pose for target in targets]).reshape(-1, 5)
