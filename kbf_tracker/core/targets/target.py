"""One target, apart from the filter that follows it: its pose, appearance and life cycle."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.special import expit, logit

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.base import Search
from kbf_tracker.core.density.belief import Belief
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.geometry import POSE_NAMES, box_of, region_of, upright_sides
from kbf_tracker.core.motion.base import Transition
from kbf_tracker.core.motion.noise import ProcessNoise
from kbf_tracker.core.targets.appearance import Appearance, Observation
from kbf_tracker.core.targets.config import Config
from kbf_tracker.core.targets.finder import Finder
from kbf_tracker.core.targets.life_cycle import LifeCycle
from kbf_tracker.core.targets.memory import Memory
from kbf_tracker.core.targets.pose_space import PoseSpace
from kbf_tracker.core.targets.rivals import MERGED, Rivals
from kbf_tracker.core.targets.situation import Situation
from kbf_tracker.core.targets.snapshot import Snapshot
from kbf_tracker.core.targets.track import Track

# A marked box is taken to be as far off as the target drifts in this time.
_MARKING_SECONDS = 0.003
_WHOLE_FRAME = np.array([0, 0, np.inf, np.inf])
# The view to search for should not be a half-hidden one.
_CLEAR_VIEW = 0.85
_VIEWS_A_SNAPSHOT = 5


class Target:
    """The target at a full `pose` in `frame`. Its rivals are the camera's other targets."""

    def __init__(self, target_id: int, frame: Array, pose: Array, config: Config) -> None:
        self.id = target_id
        self.pose = pose
        self.config = config
        self.space = PoseSpace(pose, config.pose_dimension, frame.shape)
        self.appearance = Appearance(config.make_cues(frame, pose))
        self.memory = Memory(Snapshot.of(frame, pose))
        self.life_cycle = LifeCycle(config.life_cycle)
        self._noise = ProcessNoise(config.noise)
        self._finder: Finder | None = None
        self._clear_views = 0

    @classmethod
    def recalled(
        cls,
        target_id: int,
        views: Sequence[Snapshot],
        pose: Array,
        frame_shape: tuple[int, ...],
        config: Config,
    ) -> Target:
        """A lost target from its memory's views, last seen at a full pose in such a frame."""
        marked, *later = views
        target = cls(target_id, marked.pixels, marked.pose, config)
        for view in later:
            target.resume(view.pixels, view.pose)
        target.pose, target.space = pose, PoseSpace(pose, config.pose_dimension, frame_shape)
        target.life_cycle.missed(0.0, np.inf)
        return target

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

    def transition(self, situation: Situation) -> Transition:
        """This target's motion in the image up to a frame, the camera's included."""
        step = self.config.motion.transition(situation.seconds, self._deviations())
        if (shift := situation.guide.camera_shift) is None:
            return step
        offset = np.zeros(len(step.noise))
        moved = min(len(shift), self.space.dimension)
        offset[:moved] = shift[:moved]
        return Transition(lambda states: step.move(states) + offset, step.noise)

    def observe(self, prediction: Belief, situation: Situation) -> Observation | None:
        """The frame where the target is predicted, unless it is not to be expected there."""
        if self.life_cycle.status == "lost" or not situation.guide.in_view:
            return None
        search = self._search(self.space.full(prediction.estimate), prediction)

        def claimed(poses: Array) -> Array:
            return situation.rivals.claim(poses, search.pose[:2]) | situation.guide.refuses(poses)

        return self.appearance.observe(situation.frame, search, claimed)

    def follow(self, observation: Observation, posterior: Belief, situation: Situation) -> bool:
        """Move to the posterior's estimate and learn from it, if the target is seen there."""
        pose, expected = self.space.full(posterior.estimate), observation.search.pose[:2]
        rivals = situation.rivals.on(pose)
        confidence = observation.match(pose)
        if (
            not self.life_cycle.accepts(confidence)
            or self._yields(pose, expected, confidence, rivals)
            or situation.guide.refuses(pose[None])[0]
        ):
            self.life_cycle.confidence = confidence
            return False
        if confidence >= max(self.config.life_cycle.sure_above, rivals.surest):
            self.appearance = observation.learned(pose)
            self._clear_views += confidence >= _CLEAR_VIEW
            if self._clear_views >= _VIEWS_A_SNAPSHOT:
                self.memory.remember(Snapshot.of(situation.frame, pose))
                self._finder, self._clear_views = None, 0
        self.pose = pose
        self._noise.saw(pose, expected, situation.seconds)
        self.life_cycle.saw(confidence)
        return True

    def coast(self, prediction: Belief, situation: Situation) -> None:
        """Move as predicted, keeping the shape last seen."""
        self.pose = np.append(prediction.estimate[:2], self.pose[2:])
        self._noise.missed()
        self.life_cycle.missed(self.life_cycle.confidence, situation.seconds)

    def search(self, belief: Belief, situation: Situation) -> bool:
        """If the target is unseen, try one more place for it. Returns whether it moved there."""
        guide, frame = situation.guide, situation.frame
        if self.life_cycle.status == "tracking" or not guide.in_view:
            return False
        lost = self.life_cycle.status == "lost"
        bounds = _WHOLE_FRAME if lost else self._search(self.pose, belief).bounds(margin=0)
        if guide.place is None:
            self._finder = self._finder or Finder(self.memory.views[-1])
            place = self._finder.propose(frame, self.pose, bounds, situation.rivals.poses[:, :2])
        else:
            place = self.space.full(np.append(guide.place, self.pose[3:]))
        observation = self.appearance.observe(frame, Search.at(place, self.space.dimension))
        pose = self.space.full(observation.best_pose())
        confidence = observation.match(pose)
        taken = situation.rivals.on(pose) or guide.refuses(pose[None])[0]
        if taken or not self.life_cycle.accepts(confidence):
            return False
        self.pose = pose
        self.life_cycle.saw(confidence)
        return True

    def refit(self, frame: Array, pose: Array) -> None:
        """Take the cues afresh from a full pose, as the old ones would pull the box back."""
        self.pose = pose
        self.space = PoseSpace(pose, self.space.dimension, frame.shape)
        self.appearance = Appearance(self.config.make_cues(frame, pose))

    def resume(self, frame: Array, pose: Array) -> None:
        """Be seen at a full pose on someone else's word, with cues taken afresh from there."""
        self.refit(frame, pose)
        self.memory.remember(Snapshot.of(frame, pose))
        self._finder = None
        self.life_cycle.saw(1.0)

    def vouch(self, log_odds: float) -> None:
        """Weigh outside evidence that the box is, or if negative is not, on the target."""
        confidence = np.clip(self.life_cycle.confidence, 0.01, 0.99)
        self.life_cycle.confidence = float(expit(logit(confidence) + log_odds))

    def reconfigure(self, config: Config, density: GaussianMixture) -> GaussianMixture:
        """Adopt other parameters. Returns the prior to go on from: `density` if it still fits."""
        if config.cue_settings != self.config.cue_settings:
            view = self.memory.views[-1]
            self.appearance = Appearance(config.make_cues(view.pixels, view.pose))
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

    def _yields(self, pose: Array, expected: Array, confidence: float, rivals: Rivals) -> bool:
        """Whether what the cues see at a pose is more likely one of the rivals on it."""
        if self.life_cycle.status != "tracking":
            return bool(rivals)
        claimed = rivals.claim(pose[None], expected)[0]
        return claimed or confidence < rivals.on(pose, MERGED).surest

    def _search(self, pose: Array, prediction: Belief) -> Search:
        return Search(pose, prediction.mixture.marginal(slice(2)), self.space.dimension)

    def _deviations(self) -> Array:
        return self._noise.of(self.pose)[: self.space.dimension]
