"""One thing in the image that may be the target, with a filter's belief and cues of its own."""

import math
from copy import copy
from functools import partial

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.base import Search
from kbf_tracker.core.density.belief import Belief, MixtureBelief
from kbf_tracker.core.geometry import overlaps
from kbf_tracker.core.motion.base import Transition
from kbf_tracker.core.targets.appearance import Appearance, Observation
from kbf_tracker.core.targets.config import Config
from kbf_tracker.core.targets.course import Course
from kbf_tracker.core.targets.dynamics import CameraMotion, Dynamics
from kbf_tracker.core.targets.evidence.history import Evidence, measured
from kbf_tracker.core.targets.evidence.source import Boxes, Knowledge, Query, Verdict
from kbf_tracker.core.targets.misalignment import Misalignment
from kbf_tracker.core.targets.neighbours import Neighbours
from kbf_tracker.core.targets.pose_space import PoseSpace
from kbf_tracker.core.targets.situation import Situation
from kbf_tracker.core.targets.trail import Trail

# Tuned: after a frame with this match and weight, the cues and the sources may save work.
_ROUTINE = 0.87
# Tuned: cues whose box overlaps the corrected one less than this have learned the wrong thing.
_ALIGNED = 0.75
# Tuned: how much match a sure box is forgiven in learning, and the time that a verdict lasts.
_LENIENCY, _VERDICT_SECONDS = 0.15, 1.0
# Tuned: the time that a resemblance lasts, and the share of it that the next one replaces.
_RESEMBLANCE_SECONDS, _RESEMBLANCE_RATE = 1.0, 0.7


class Hypothesis:
    """The thing at a full `pose`, which the cues of an `observation` see.

    `evidence` is None while it coasts unseen, and until it has first been weighed.
    `observation` lasts until the end of the present frame.
    """

    def __init__(self, pose: Array, observation: Observation, config: Config) -> None:
        self.appearance, self.config, self.verdict = Appearance(observation.cues), config, Verdict()
        self.observation: Observation | None = observation
        self.evidence: Evidence | None = None
        self.is_seen, self._calm_frames, self.seconds_unobserved = True, 0, 0.0
        self._dynamics, self._misalignment = Dynamics(config), Misalignment()
        self.course, self.resemblance = Course(pose), np.zeros((1, 2))
        self.place(pose, observation.frame.shape)

    def place(self, pose: Array, frame_shape: tuple[int, ...], path: Array | None = None) -> None:
        """Be at rest at a full pose, after the full poses `path` (n, 5) in the frames before."""
        self.pose, self.space = pose, PoseSpace(pose, self.config.pose_dimension, frame_shape)
        self.belief: Belief = self._dynamics.prior(pose)
        self.trail = Trail(pose, path)

    @property
    def is_calm(self) -> bool:
        """Whether the cues' last look left no doubt."""
        return self._calm_frames > 0

    def predict(self, seconds: float, camera: CameraMotion, shift: Array | None) -> Transition:
        """Go on to a frame, by the flow's `shift` (3,) if any. Returns the filter's step."""
        kept = math.exp(-seconds / _VERDICT_SECONDS)
        self.verdict = Verdict(*(kept * value for value in self.verdict))
        self.resemblance = math.exp(-seconds / _RESEMBLANCE_SECONDS) * self.resemblance
        self.course.predict(seconds, camera.shift)
        self._misalignment.grow(seconds)
        self.seconds_unobserved += seconds
        if shift is None:
            return self._dynamics.step(self.pose, seconds, camera)
        return self._dynamics.carried(self.pose, seconds, camera, shift)

    def rest(self, is_carried: bool) -> None:
        """Move as predicted, in a frame that the cues do not look at."""
        self._move(self.space.full(self.belief.estimate), is_carried)

    def observe(self, situation: Situation, weight: float) -> Observation:
        """The frame where the filter has predicted it."""
        pose = self.space.full(self.belief.estimate)
        centres = self.belief.mixture.marginal(slice(2))
        # After a rest, the cues have no work to spare.
        calm_frames = self._calm_frames * (self.seconds_unobserved <= situation.seconds)
        search = Search(pose, centres, self.space.dimension, calm_frames, weight < 0.5)
        self.seconds_unobserved = 0.0
        claimed = partial(situation.claims, pose[:2])
        self.observation = self.appearance.observe(situation.frame, search, claimed)
        return self.observation

    def follow(self, posterior: Belief, neighbours: Neighbours) -> bool:
        """Move to the posterior if the cues see it there, or else as predicted. Says which."""
        assert self.observation is not None
        pose, least = self.space.full(posterior.estimate), self.config.life_cycle.seen_above
        is_taken = neighbours.take(pose, self.observation.search.pose)
        self._move(pose, self.observation.sees(pose, least) and not is_taken)
        return self.is_seen

    def _move(self, pose: Array, is_seen: bool) -> None:
        if not is_seen:
            pose = np.append(self.belief.estimate[:2], self.pose[2:])
            self.evidence, self._calm_frames = None, 0
        self.pose, self.is_seen = pose, is_seen
        self.trail.append(pose)

    def hear(self, verdict: Verdict, recall: float) -> None:
        """Take a detector's latest word, as far as it was shown the box."""
        self.verdict = Verdict(*np.add(self.verdict, recall * np.subtract(verdict, self.verdict)))

    def compare(self, resemblance: Array, on_box: float) -> None:
        """Take that (2,) of a detection, as far as the detection is `on_box`."""
        rate = on_box * (1 - (1 - _RESEMBLANCE_RATE) * self.resemblance.item(0))
        self.resemblance = self.resemblance + rate * (resemblance - self.resemblance)

    def weigh(self, situation: Situation, known: Knowledge, usual: Array, leads: bool) -> None:
        """Add this frame's evidence. After a break, its place is judged by the target's course.

        leads: the target was tracked here in the last frame.
        """
        before = self.evidence
        self.course = self.course if before else copy(known.course)
        boxes, known = Boxes(situation.frame, self.pose[None]), known._replace(course=self.course)
        query = Query(boxes, known, self.observation, self.verdict, self.resemblance)
        if before is None:
            self.evidence = Evidence.found(measured(query, usual)[0], usual)
        else:
            calm_frames = int(self.is_calm)
            if self.observation:
                is_routine = self.observation.match(self.pose) + _LENIENCY >= _ROUTINE
                calm_frames = self._calm_frames * is_routine
            (values,) = measured(query, before.values, calm_frames)
            self.evidence = before.after(values, usual, situation.seconds, leads)

    def take_as_marked(self, known: Knowledge) -> Array:
        """Be the target on someone's word. Returns the sources' values (names,) here."""
        assert self.observation is not None
        boxes = Boxes(self.observation.frame, self.pose[None])
        (values,) = measured(Query(boxes, known, self.observation))
        self.evidence, self.observation = Evidence.marked(values), None
        return values

    def conclude(self, seconds: float, weight: float, may_learn: bool) -> None:
        """End the frame. The cues learn from it if they may, and match well."""
        observation, self.observation = self.observation, None
        self._calm_frames *= observation is None and weight >= _ROUTINE
        if not self.is_seen:
            self._dynamics.missed(seconds)
            return
        self.course.measure(self.pose, seconds)
        if observation is None:
            return
        match, growth = observation.match(self.pose) + _LENIENCY * weight, 0.0
        if may_learn and observation.is_stale(self.pose):
            self.appearance = self.appearance.restarted(observation.frame, self.pose)
        elif may_learn and match >= self.config.life_cycle.sure_above:
            self.appearance = observation.learned(self.pose)
            growth = sum(cue.growth for cue in self.appearance.cues)
            if min(match, weight) >= _ROUTINE:
                self._calm_frames = observation.search.calm_frames + 1
        self._dynamics.saw(self.pose, observation.search.pose[:2], growth, seconds)

    def correct(self, detected: Array, score: float, frame: Array, frames_late: int) -> None:
        """Update by the full pose of a detection that was made in a frame."""
        then, old = self.trail.ago(frames_late), self.pose
        self.belief, self.pose = self._misalignment.update(
            self.belief, old, self.space.dimension, detected - then, score
        )
        change = self.pose - old
        self.space = PoseSpace(self.pose, self.space.dimension, self.space.frame_shape)
        self.trail.shift(change)
        self.course.move_to(self.course.pose + change)
        if overlaps(old[None], self.pose[None]) > _ALIGNED:
            self.appearance = self.appearance.realigned(change)
        else:
            self.appearance = self.appearance.restarted(frame, then + change)

    def reconfigure(self, config: Config, appearance: Appearance) -> None:
        """Adopt other parameters. The belief stays if its dimensions do."""
        belief, fits = self.belief, config.state_names == self.config.state_names
        self.config, self.appearance, self._dynamics = config, appearance, Dynamics(config)
        self.place(self.pose, self.space.frame_shape)
        if fits:
            self.belief = MixtureBelief(belief.mixture, belief.estimate)
