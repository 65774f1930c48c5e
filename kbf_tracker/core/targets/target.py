"""One target: a belief about where it is, and a gallery of its looks."""

from copy import copy

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.base import Search
from kbf_tracker.core.geometry import scaled
from kbf_tracker.core.targets.appearance import Appearance, Observation
from kbf_tracker.core.targets.base import BaseTarget
from kbf_tracker.core.targets.config import Config
from kbf_tracker.core.targets.course import Course
from kbf_tracker.core.targets.dynamics import CameraModel, CameraMotion
from kbf_tracker.core.targets.evidence.source import Knowledge
from kbf_tracker.core.targets.gallery.gallery import NOBODY, Gallery
from kbf_tracker.core.targets.hypothesis import Hypothesis
from kbf_tracker.core.targets.redetector import Redetector
from kbf_tracker.core.targets.situation import Situation
from kbf_tracker.core.targets.snapshot import Snapshot
from kbf_tracker.core.targets.weighing import weights_of

# Tuned: how many hypotheses live on, and their least weight. The last one tracked needs less.
_MOST_HYPOTHESES, _CREDIBLE, _CREDIBLE_IF_TRACKED = 3, 0.1, 0.005
# Tuned: a view is taken with this lead over the next hypothesis, and this match.
_CLEAR_LEAD, _CLEAR_MATCH = 0.75, 0.6


class Target(BaseTarget):
    """One that gets the cues and a filter.

    `hypotheses` maps each to its weight, the heaviest first. What these lack of one is the chance
    that the target is unseen, somewhere about its `course`. `tracked` is the last one tracked.
    """

    def __init__(
        self, target_id: int, frame: Array, pose: Array, config: Config, serial: int = 0
    ) -> None:
        super().__init__(target_id, frame, pose, config, serial)
        self.rng = np.random.default_rng([config.tracker.seed, target_id, serial])
        appearance = Appearance(config.make_cues(frame, pose))
        first = Hypothesis(pose, appearance.observe(frame, Search.at(pose, 2)), config)
        self.gallery = Gallery(frame, pose, appearance)
        self.usual = first.take_as_marked(self.knowledge)
        self.hypotheses = {first: 1.0}
        self.tracked: Hypothesis | None = first
        self.redetector, self._camera = Redetector(self.gallery), CameraModel(frame, pose)

    @property
    def lead(self) -> Hypothesis | None:
        return next(iter(self.hypotheses), None)

    @property
    def confidence(self) -> float:
        return next(iter(self.hypotheses.values()), 0.0)

    @property
    def pose(self) -> Array:
        return (self.lead or self.course).pose

    @property
    def claim(self) -> tuple[Array, float] | None:
        own = self.tracked
        return (own.pose, own.evidence.log_odds) if own and own.evidence else None

    @property
    def chance_in_view(self) -> float:
        return self.hypotheses[self.tracked] if self.tracked else 0.0

    @property
    def snapshots(self) -> list[Snapshot]:
        return [view.snapshot for view in self.gallery.views]

    @property
    def knowledge(self) -> Knowledge:
        return Knowledge(self.gallery, self.course, self.record.coverage, bool(self.embeddings))

    def predict(self, situation: Situation) -> CameraMotion:
        """Go on to a frame, and return the camera's motion for the hypotheses."""
        place, seconds = situation.guide.place, situation.seconds
        camera = self._camera.motion(situation, self.pose, self.config.motion)
        self.course.predict(seconds, camera.shift)
        self.course.is_adrift = camera.is_adrift
        if camera.is_adrift and self.status == "tracking":
            # Across a cut, what lies at the same place has not earned the old evidence.
            for own in self.hypotheses:
                own.evidence = None
        if place is not None and self.status != "tracking":
            self.course.move_to(np.append(place, self.course.pose[len(place) :]))
        self.record.advance(seconds, self.status == "lost")
        self.embeddings.advance(seconds, self.status == "tracking")
        return camera

    def add(self, pose: Array, observation: Observation) -> Hypothesis:
        """A new hypothesis, which has no weight until it is weighed."""
        new = Hypothesis(pose, observation, self.config)
        self.hypotheses[new] = 0.0
        return new

    def weigh(self, hypothesis: Hypothesis, situation: Situation) -> None:
        """Gather a frame's evidence on a hypothesis, if it is seen."""
        if hypothesis.is_seen:
            leads = self.status == "tracking" and hypothesis is self.tracked
            hypothesis.weigh(situation, self.knowledge, self.usual, leads)

    def normalise(self, situation: Situation) -> None:
        self.hypotheses = weights_of(self.hypotheses, situation)

    def conclude(self, situation: Situation) -> None:
        """End a frame: decide the status, learn, and drop what has too little weight."""
        lead, (first, second, *_) = self.lead, [*self.hypotheses.values(), 0.0, 0.0]
        margin = first - second if lead and self._is_confirmed(lead) else -1.0
        is_leap, unseen = lead is not self.tracked, self.course.seconds_unseen
        self.status = self.config.life_cycle.status(self.status, margin, is_leap, unseen)
        if lead and self.status == "tracking":
            self.tracked = lead
            self._learn(lead, margin, situation)
        else:
            self.gallery.doubt()
        heaviest = list(self.hypotheses.items())[:_MOST_HYPOTHESES]
        self.hypotheses = {own: weight for own, weight in heaviest if self._lives_on(own, weight)}
        for own, weight in self.hypotheses.items():
            may_learn = own is self.tracked and not situation.disputes(own.pose)
            own.conclude(situation.seconds, weight, may_learn)
        if self.tracked not in self.hypotheses:
            self.tracked = None
        elif lead and self.status == "tracking":
            self.course = copy(lead.course)

    def catch_up(self, pose: Array, frames: int, seconds: float) -> None:
        (first,) = self.hypotheses
        first.place(pose, self.frame_shape, np.linspace(first.pose, pose, frames, endpoint=False))
        self.record.advance(seconds, is_lost=False)
        for course in (self.course, first.course):
            course.move_to(pose)

    def lose(self, course: Course) -> None:
        self.hypotheses, self.tracked, self.status, self.course = {}, None, "lost", course
        self.gallery.doubt()

    def reconfigure(self, config: Config) -> None:
        """Other cues start from the latest trusted view."""
        has_other_cues = config.cue_settings != self.config.cue_settings
        super().reconfigure(config)
        if has_other_cues:
            self.gallery.replace_cues(config.make_cues)
        for own in self.hypotheses:
            own.reconfigure(config, (self.gallery.views[-1] if has_other_cues else own).appearance)

    def rescale(self, factors: Array, frame_shape: tuple[int, ...]) -> None:
        self.frame_shape = frame_shape
        for course in (self.course, *(own.course for own in self.hypotheses)):
            course.move_to(scaled(course.pose, factors))
        for own in self.hypotheses:
            own.place(scaled(own.pose, factors), frame_shape)

    def _is_confirmed(self, lead: Hypothesis) -> bool:
        """A lost person's return counts only once the embedding has had its say."""
        if lead.evidence and self.embeddings and self.status == "lost":
            return lead.evidence.latest("embedding.compared") > 0.5
        return bool(lead.evidence)

    def _learn(self, lead: Hypothesis, margin: float, situation: Situation) -> None:
        evidence, observation = lead.evidence, lead.observation
        assert evidence
        self.usual = evidence.made_usual(situation.seconds)
        is_due = self.gallery.is_view_due(situation.seconds)
        if observation is None:
            return
        self._camera.compare(situation.frame, lead.pose, observation.search.pose[:2])
        is_clear = margin >= _CLEAR_LEAD and observation.match(lead.pose) >= _CLEAR_MATCH
        if is_due and is_clear and not situation.neighbours.contest(lead.pose):
            peaks = observation.all_peaks
            strangers = peaks.means[:2] if peaks else NOBODY
            self.gallery.propose(situation.frame, lead.pose, lead.appearance, strangers)

    def _lives_on(self, hypothesis: Hypothesis, weight: float) -> bool:
        if hypothesis is not self.tracked:
            return weight >= _CREDIBLE
        return weight >= _CREDIBLE_IF_TRACKED or self.status != "lost"
