"""A detector's target that nobody acts on. It has one box, which optical flow carries."""

import math

import numpy as np
from scipy.special import expit

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.geometry import scaled, share_in_view
from kbf_tracker.core.motion.flow import LEAST_SUPPORT
from kbf_tracker.core.targets.base import BaseTarget
from kbf_tracker.core.targets.config import Config
from kbf_tracker.core.targets.course import Course
from kbf_tracker.core.targets.guide import Guide
from kbf_tracker.core.targets.misalignment import Misalignment
from kbf_tracker.core.targets.snapshot import Snapshot
from kbf_tracker.core.targets.trail import Trail
from kbf_tracker.core.targets.weights import fitted

TERMS = (
    "constant",
    "score",
    "usual_score",
    "weak",
    "missed",
    "denied",
    "coasted",
    "cut_off",
    "off_course",
)
# Tuned: how many times as fast as the cues a box drifts with the flow, and how many times as fast
# as that while it coasts.
_FLOW_DRIFT, _COASTING_DRIFT = 2.5, 5.0
# Tuned: the share of the past that each detection keeps, and the time from one picture to the next.
_MEMORY, _SNAPSHOT_SECONDS = 0.7, 2.0


class Bystander(BaseTarget):
    """It has no cues and no filter: its box is a Gaussian, as wide as its `misalignment`.

    `description` is a running mean of its detections' descriptions. `seconds_unchecked` is the
    time for which it has drifted in plain view, with no word from the detector.
    """

    def __init__(
        self,
        target_id: int,
        frame: Array,
        pose: Array,
        config: Config,
        serial: int,
        description: Array,
    ) -> None:
        super().__init__(target_id, frame, pose, config, serial)
        self._pose, self.trail, self.misalignment = pose, Trail(pose), Misalignment()
        self._snapshot, self._snapshot_time = Snapshot.of(frame, pose), 0.0
        self.description = description
        self.seconds_unchecked, self.log_odds, self.pan = 0.0, 4.0, np.zeros(2)
        self._score = self._usual_score = 1.0
        self._is_carried, self._is_weak = True, False
        self._missed = self._seconds_denied = self._seconds_coasted = 0.0
        self._seconds_untracked = 0.0

    @property
    def pose(self) -> Array:
        return self._pose

    @property
    def confidence(self) -> float:
        return float(expit(self.log_odds))

    @property
    def claim(self) -> tuple[Array, float] | None:
        return None if self.status == "lost" else (self._pose, self.log_odds)

    @property
    def chance_in_view(self) -> float:
        return self.confidence

    @property
    def snapshots(self) -> list[Snapshot]:
        return [self._snapshot]

    def move(
        self, seconds: float, shift: Array, camera: Array, support: float, hidden: float
    ) -> None:
        """Go on by a frame: by the flow's `shift` (3,) if it has `support`, or else on course.

        `camera` (3,) is the background's shift, and `hidden` its share behind other targets.
        """
        self._is_carried, self.pan = support >= LEAST_SUPPORT, camera[:2] / seconds
        self._pose, before = self._pose.copy(), self.course.pose
        self.course.predict(seconds, camera)
        if self._is_carried:
            self._pose[:3] += shift
            self.course.measure(self._pose, seconds)
        else:
            self._pose[:3] += self.course.pose[:3] - before[:3]
            self._seconds_coasted += seconds
        drift = seconds * (1 if self._is_carried else _COASTING_DRIFT)
        self.misalignment.grow(_FLOW_DRIFT * drift)
        self.seconds_unchecked += drift * (1 - hidden)
        self.record.confusion += seconds * (hidden if self._is_carried else 1)
        self.trail.append(self._pose)
        self.record.advance(seconds, self.status == "lost")
        self.embeddings.advance(seconds, self.status == "tracking")

    def miss(self, recall: float) -> None:
        super().miss(recall)
        self._missed += recall
        self.seconds_unchecked, self._seconds_denied = 0.0, self.record.seconds_undetected

    def hit(self, score: float, label: str) -> None:
        super().hit(score, label)
        self.seconds_unchecked = self._missed = self._seconds_denied = self._seconds_coasted = 0.0
        least = self.config.detection.score
        self._is_weak = score < least
        if not self._is_weak:
            # Detectors differ in their scores, and the user has said where this one's begin.
            score = (score - least) / (1 - least + 1e-9)
            usual = _MEMORY * self._usual_score + (1 - _MEMORY) * score
            self._score, self._usual_score = score, usual if self.record.hits > 1 else score

    def correct(self, detected: Array, score: float, frames_late: int, seconds: float) -> None:
        """Update by the full pose of a detection, in a frame `seconds` after the last."""
        if self._is_weak or not self.trail.predates(frames_late):
            return
        innovation = detected - self.trail.ago(frames_late)
        change = self.misalignment.correction(innovation, score)
        self._pose = self._pose + change
        self.trail.shift(change)
        if self._is_carried:
            self.course.move_to(self.course.pose + change)
        else:
            self.course.measure(self._pose, seconds)

    def learn(self, frame: Array, detected: Array, description: Array) -> None:
        """From a detection that is surely of it."""
        mean = _MEMORY * self.description + (1 - _MEMORY) * description
        self.description = mean / (np.linalg.norm(mean) + 1e-9)
        if self.record.seconds_known > self._snapshot_time + _SNAPSHOT_SECONDS:
            self._snapshot = Snapshot.of(frame, detected)
            self._snapshot_time = self.record.seconds_known

    def values(self) -> tuple[float, ...]:
        """The raw value of each of TERMS."""
        stray = math.dist(self._pose[:2], self.course.pose[:2]) / self.course.deviation
        return (
            1.0,
            self._score,
            self._usual_score,
            self._is_weak,
            math.log1p(self._missed),
            math.log1p(self._seconds_denied),
            math.log1p(10 * self._seconds_coasted),
            1 - share_in_view(self._pose, self.frame_shape),
            math.log1p(stray**2 / 4),
        )

    def conclude(self, seconds: float, guide: Guide) -> None:
        """End a frame. One that is lost stays so, at no cost, until it is detected."""
        self._seconds_untracked += seconds
        if self.status == "lost" and self.record.seconds_undetected:
            if guide.place is not None:
                self.course.move_to(np.append(guide.place, self._pose[len(guide.place) :]))
                self._pose = self.course.pose
            self.log_odds = -math.inf
            return
        self.log_odds = float(fitted("bystanders", TERMS) @ self.values())
        self.log_odds += guide.log_ratios(self._pose[None]).item()
        cycle, unseen = self.config.life_cycle, self._seconds_untracked
        self.status = cycle.status(self.status, self.confidence, False, unseen)
        self._seconds_untracked *= self.status != "tracking"

    def catch_up(self, pose: Array, frames: int, seconds: float) -> None:
        self.trail = Trail(pose, np.linspace(self._pose, pose, frames, endpoint=False))
        self._pose = pose
        self.course.move_to(pose)
        self.record.advance(seconds, is_lost=False)

    def lose(self, course: Course) -> None:
        self.status, self.course, self.log_odds = "lost", course, -math.inf

    def rescale(self, factors: Array, frame_shape: tuple[int, ...]) -> None:
        self.frame_shape, self._pose = frame_shape, scaled(self._pose, factors)
        self.trail = Trail(self._pose)
        self.course.move_to(scaled(self.course.pose, factors))
