"""One target, apart from the filter that follows it: its pose, appearance and life cycle."""

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.base import Search
from kbf_tracker.core.density.belief import Belief
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.motion.base import Transition
from kbf_tracker.core.targets.appearance import Appearance, Observation
from kbf_tracker.core.targets.config import Config
from kbf_tracker.core.targets.dynamics import Dynamics
from kbf_tracker.core.targets.identity.identity import Identity, Verdict
from kbf_tracker.core.targets.identity.seeker import Seeker, Sighting
from kbf_tracker.core.targets.life_cycle import LifeCycle
from kbf_tracker.core.targets.pose_space import PoseSpace
from kbf_tracker.core.targets.rivals import Rivals
from kbf_tracker.core.targets.situation import Situation
from kbf_tracker.core.targets.track import Track, track_of

# Tuned: after a frame with this match and confidence, the cues may save work in the next.
_ROUTINE = 0.87


class Target:
    """The target at a full `pose` in `frame`.

    In each frame its group calls `transition`, `observe`, then `follow` or `coast`, and `search`.
    """

    def __init__(self, target_id: int, frame: Array, pose: Array, config: Config) -> None:
        self.id = target_id
        self.config = config
        self.pose, self.match = pose, 1.0
        self.space = PoseSpace(pose, config.pose_dimension, frame.shape)
        self.appearance = Appearance(config.make_cues(frame, pose))
        self.life_cycle = LifeCycle(config.life_cycle)
        self._identity = Identity(frame, pose, self.appearance)
        self.memory, self.whereabouts = self._identity.memory, self._identity.whereabouts
        self._calm_frames, self._is_guessing = 0, False
        self._seeker = Seeker(self.memory, self.whereabouts, self.life_cycle)
        self._dynamics = Dynamics(config, frame, pose)

    @property
    def state_names(self) -> tuple[str, ...]:
        return self._dynamics.state_names

    def prior(self) -> GaussianMixture:
        """A Gaussian over states, at rest at the current pose."""
        return self._dynamics.prior(self.pose)

    def transition(self, situation: Situation) -> Transition:
        """This target's motion in the image up to a frame, the camera's included."""
        step, camera_shift = self._dynamics.step(self.pose, situation)
        self._identity.lookalikes.predict(situation.seconds, camera_shift)
        return step

    def observe(self, prediction: Belief, situation: Situation) -> Observation | None:
        """The frame where the target is predicted, unless it is not to be expected there."""
        if not ((self.life_cycle.is_expected or self._is_guessing) and situation.guide.in_view):
            return None
        pose, others = self.space.full(prediction.estimate), self._others(situation)
        centres = prediction.mixture.marginal(slice(2))
        is_doubtful = self.life_cycle.status != "tracking"
        search = Search(pose, centres, self.space.dimension, self._calm_frames, is_doubtful)
        self._calm_frames = 0

        def claimed(poses: Array) -> Array:
            return others.claim(poses, pose[:2]) | situation.guide.refuses(poses)

        return self.appearance.observe(situation.frame, search, claimed)

    def follow(self, observation: Observation, posterior: Belief, situation: Situation) -> bool:
        """Move to the posterior's estimate and learn from it, if the target may be there."""
        pose, expected = self.space.full(posterior.estimate), observation.search.pose[:2]
        rivals, is_tracked = situation.rivals.on(pose), self.life_cycle.status == "tracking"
        yields = rivals.win(pose, expected, self.match) if is_tracked else bool(rivals)
        if yields or situation.guide.refuses(pose[None])[0]:
            return False
        is_followed, support = self.life_cycle.is_following, situation.guide.support
        verdict = self._identity.judge(observation, pose, is_followed, support)
        if verdict is None or not self.life_cycle.goes_on_with(verdict.match, verdict.log_odds):
            return False
        if not is_followed:
            self.whereabouts.start_trial(pose)
        self._move(Sighting(pose, observation), verdict, situation, situation.seconds)
        growth = self._learn(observation, verdict) if verdict.match >= rivals.best_match else 0.0
        self._dynamics.saw(pose, expected, growth, situation.seconds)
        return True

    def coast(self, prediction: Belief, situation: Situation) -> None:
        """Move as predicted, keeping the shape last seen."""
        if self.life_cycle.status != "tracking" and self.whereabouts.is_unbroken:
            # What was followed in doubt has come to nothing: take back what it taught.
            self.appearance = self.memory.trusted[-1].appearance
        self.pose = np.append(prediction.estimate[:2], self.pose[2:])
        self._dynamics.missed()
        self._identity.curator.doubt()
        self.whereabouts.interrupt()
        self.life_cycle.coast(situation.seconds)
        if self.life_cycle.status == "occluded":
            self.whereabouts.coast(self.pose, situation.frame.shape)

    def search(self, observation: Observation | None, situation: Situation) -> bool:
        """Try an expert's place and, if in doubt, one more. Returns whether the box moved."""
        followed = self.pose if self.life_cycle.is_following else None
        self._is_guessing = False
        if observation and (proposal := observation.dissent(followed)) is not None:
            sighting = Sighting(self.space.full(proposal), observation)
            if self._take_up(sighting, situation):
                return True
        # This follows a refusal too, or a stranger whom the expert likes would end all searching.
        if self.life_cycle.wants_search(situation.seconds) and situation.guide.in_view:
            found = self._seeker.seek(situation, self.pose, self._others(situation), self.space)
            if found and self._take_up(found, situation):
                return True
        if observation and followed is None and (guess := observation.proposal) is not None:
            # Too weak to be followed, but a better guess than the prediction.
            self.pose, self._is_guessing = self.space.full(guess), True
        return self._is_guessing

    def refit(self, frame: Array, pose: Array) -> None:
        """Take the cues afresh from a full pose, as the old ones would pull the box back."""
        self.pose, self.match = pose, 1.0
        self.space = PoseSpace(pose, self.config.pose_dimension, frame.shape)
        self.appearance = Appearance(self.config.make_cues(frame, pose))

    def resume(self, frame: Array, pose: Array) -> None:
        """Be tracked at a full pose on someone else's word, with cues taken afresh from there."""
        self.refit(frame, pose)
        self._identity.curator.trust(frame, pose, self.appearance)
        self.whereabouts.locate(pose, frame.shape)
        self.life_cycle.saw(1.0)

    def reconfigure(self, config: Config, density: GaussianMixture) -> GaussianMixture:
        """Adopt other parameters. Returns the prior to go on from: `density` if it still fits."""
        if config.cue_settings != self.config.cue_settings:
            self._identity.curator.doubt()
            self.memory.replace_cues(config.make_cues)
            self.appearance = self.memory.trusted[-1].appearance
        names, self.config = self.state_names, config
        self.life_cycle.settings = config.life_cycle
        self._dynamics.reconfigure(config)
        self.space = PoseSpace(self.pose, config.pose_dimension, self.space.frame_shape)
        return density if self.state_names == names else self.prior()

    def rescale(self, factors: Array, frame_shape: tuple[int, ...]) -> None:
        """Follow a change of resolution by `factors` (2,), across and down."""
        across, down = np.log(factors)
        growth = [0, 0, (across + down) / 2, across - down, 0]
        self.pose = self.pose * [*factors, 1, 1, 1] + growth
        self.space = PoseSpace(self.pose, self.space.dimension, frame_shape)
        self.whereabouts.last_pose = self.pose

    def report(self, belief: Belief) -> Track:
        """The track, given the belief about this target's state."""
        drift = self.config.noise.template * self._identity.drift
        return track_of(self.id, self.pose, belief, self.state_names, self.life_cycle, drift)

    def _take_up(self, sighting: Sighting, situation: Situation) -> bool:
        """Move to a sighting, if it is likelier to be the target than the box is."""
        pose, observation = sighting
        if self._others(situation).hold(pose) or situation.guide.refuses(pose[None])[0]:
            return False
        verdict = self._identity.judge(observation, pose, False, situation.guide.support)
        if verdict is None or not self.life_cycle.prefers(verdict.match, verdict.log_odds):
            return False
        self.life_cycle.is_following, self._calm_frames = False, 0
        self._identity.curator.doubt()
        self.whereabouts.start_trial(pose)
        self.appearance = Appearance(observation.cues)
        self._move(sighting, verdict, situation, seconds=0.0)
        return True

    def _move(
        self, sighting: Sighting, verdict: Verdict, situation: Situation, seconds: float
    ) -> None:
        """Put the box on a sighting, `seconds` after the life cycle last heard of it."""
        self.pose, self.match = sighting.pose, verdict.match
        self.life_cycle.weigh(verdict.log_odds, seconds)
        if self.life_cycle.status == "tracking":
            self._identity.confirm(sighting.observation, self.pose, verdict, situation)
        else:
            self._identity.curator.doubt()
            self.whereabouts.continue_trial(seconds)

    def _learn(self, observation: Observation, verdict: Verdict) -> float:
        """From a box that is not on trial. Returns the change of log size that the cues saw."""
        if not self.whereabouts.is_unbroken:
            return 0.0
        if verdict.is_stale:
            self.appearance = observation.relearned(self.pose)
        elif verdict.match >= self.life_cycle.settings.sure_above:
            self.appearance = observation.learned(self.pose)
            if min(verdict.match, self.life_cycle.confidence) >= _ROUTINE:
                self._calm_frames = observation.search.calm_frames + 1
            return sum(cue.growth for cue in self.appearance.cues)
        return 0.0

    def _others(self, situation: Situation) -> Rivals:
        return situation.rivals.joined_by(self._identity.lookalikes.poses)
