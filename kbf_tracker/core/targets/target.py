"""One target, apart from the filter that follows it: its pose, appearance and life cycle."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.base import Search
from kbf_tracker.core.density.belief import Belief
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.geometry import POSE_NAMES, box_of, region_of, upright_sides
from kbf_tracker.core.motion.base import Transition
from kbf_tracker.core.motion.noise import ProcessNoise
from kbf_tracker.core.targets.appearance import Appearance
from kbf_tracker.core.targets.config import Config
from kbf_tracker.core.targets.life_cycle import LifeCycle
from kbf_tracker.core.targets.pose_space import PoseSpace
from kbf_tracker.core.targets.rivals import MERGED, Rivals
from kbf_tracker.core.targets.track import Track

# A marked box is taken to be as far off as the target drifts in this time.
_MARKING_SECONDS = 0.003
_WHOLE_FRAME = np.array([0, 0, np.inf, np.inf])
# The view to search for should not be a half-hidden one.
_CLEAR_VIEW = 0.85


class Target:
    """The target at a full `pose` in `frame`. Its rivals are the camera's other targets."""

    def __init__(self, target_id: int, frame: Array, pose: Array, config: Config) -> None:
        self.id = target_id
        self.pose = pose
        self.config = config
        self.space = PoseSpace(pose, config.pose_dimension, frame.shape)
        self.appearance = Appearance(config, frame, pose)
        self.life_cycle = LifeCycle(config.life_cycle)
        self._noise = ProcessNoise(config.noise)
        self._expected = pose[:2]

    @property
    def state_names(self) -> tuple[str, ...]:
        return POSE_NAMES[: self.space.dimension] + self.config.motion.hidden_names

    def prior(self) -> GaussianMixture:
        """A Gaussian over states, at rest at the current pose."""
        noise = self._deviations()
        hidden = self.config.motion.hidden_deviations(noise)
        mean = np.append(self.pose[: self.space.dimension], np.zeros(len(hidden)))
        variances = np.append(_MARKING_SECONDS * noise**2, hidden**2)
        return GaussianMixture.single(mean, np.diag(variances + 1e-12))

    def transition(self, seconds: float) -> Transition:
        """This target's motion over a time step."""
        return self.config.motion.transition(seconds, self._deviations())

    def look(self, frame: Array, prediction: Belief, everyone: Sequence[Target]) -> None:
        """Prepare the cues where the target is predicted."""
        self._expected = prediction.estimate[:2]
        search = self._search(self.space.full(prediction.estimate), prediction)
        claimed = partial(self._rivals(everyone).claim, expected=self._expected)
        self.appearance.prepare(frame, search, claimed)

    def take(self, frame: Array, state: Array, seconds: float, everyone: Sequence[Target]) -> bool:
        """Move to a state in the prepared frame, and learn from it, if the target is seen there."""
        pose = self.space.full(state)
        rivals = self._rivals(everyone).on(pose)
        confidence = self.appearance.confidence(pose)
        if not self.life_cycle.accepts(confidence) or self._yields(pose, confidence, rivals):
            self.life_cycle.confidence = confidence
            return False
        if confidence >= max(self.config.life_cycle.sure_above, rivals.surest):
            self.appearance.learn(frame, pose)
            if confidence >= _CLEAR_VIEW:
                self.appearance.remember(frame, pose)
        self.pose = pose
        self._noise.saw(pose, self._expected, seconds)
        self.life_cycle.saw(confidence)
        return True

    def coast(self, prediction: Belief, seconds: float) -> None:
        """Move as predicted, keeping the shape last seen."""
        self.pose = np.append(prediction.estimate[:2], self.pose[2:])
        self._noise.missed()
        self.life_cycle.missed(self.life_cycle.confidence, seconds)

    def find(self, frame: Array, prediction: Belief, everyone: Sequence[Target]) -> bool:
        """Try one more place: near the prediction or, for a lost target, anywhere."""
        search, rivals = self._search(self.pose, prediction), self._rivals(everyone)
        bounds = _WHOLE_FRAME if self.life_cycle.status == "lost" else search.bounds(margin=0)
        pose = self.space.full(self.appearance.find(frame, search, bounds, rivals.poses[:, :2]))
        confidence = self.appearance.confidence(pose)
        if self.life_cycle.accepts(confidence) and not rivals.on(pose):
            self.pose = pose
            self.life_cycle.saw(confidence)
        return self.life_cycle.status == "tracking"

    def reconfigure(self, config: Config, density: GaussianMixture) -> GaussianMixture:
        """Adopt other parameters. Returns the prior to go on from: `density` if it still fits."""
        if config.cue_settings != self.config.cue_settings:
            self.appearance.replace_cues(config)
        names, self.config = self.state_names, config
        self.life_cycle.settings, self._noise.settings = config.life_cycle, config.noise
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

    def _yields(self, pose: Array, confidence: float, rivals: Rivals) -> bool:
        """Whether what the cues see at a pose is more likely one of the rivals on it."""
        if self.life_cycle.status != "tracking":
            return bool(rivals)
        claimed = rivals.claim(pose[None], self._expected)[0]
        return claimed or confidence < rivals.on(pose, MERGED).surest

    def _search(self, pose: Array, prediction: Belief) -> Search:
        return Search(pose, prediction.mixture.marginal(slice(2)), self.space.dimension)

    def _rivals(self, everyone: Sequence[Target]) -> Rivals:
        others = [t for t in everyone if t is not self and t.life_cycle.status == "tracking"]
        poses = np.array([t.pose for t in others]).reshape(-1, 5)
        return Rivals(poses, np.array([t.life_cycle.confidence for t in others]))

    def _deviations(self) -> Array:
        return self._noise.of(self.pose)[: self.space.dimension]
