"""What the detector has said of one target so far."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.association.colours import colour_signature, has_colours
from kbf_tracker.core.association.course import Course
from kbf_tracker.core.association.survey import Sighting
from kbf_tracker.core.association.trail import Trail
from kbf_tracker.core.targets.guide import Guide
from kbf_tracker.core.targets.target import Target
from kbf_tracker.core.targets.track import Track

# These are tuned on crowds. Variances are in units of that of a detection with a score of 1.
_MARKED_VARIANCE = 4.0
_VARIANCE_AT_SCORE_ZERO = 11.0
# The time in which the error of a tracked x, y, width and height gains one such unit. A detected
# width swings with arms and legs, so it is averaged the longest.
_DRIFT_SECONDS = np.array([0.25, 0.2, 1.5, 0.3])
_COLOUR_RATE = 0.4
# A detector repeats its mistakes, so detections closer in time than this count only in part.
_INDEPENDENT_SECONDS = 0.25
# The image may find a target only this near its course.
_SEARCH_DEVIATIONS = 1.5
# The log odds that what lies there and has its colours is the target.
_SUPPORT = 2.5
# A target that has been unseen for longer may be anywhere.
_LONGEST_COURSE = 60.0


@dataclass(eq=False)
class Record:
    """A target is `marked` if a user started it, and `dismissed` while the detector denies it.

    `doubt` is the chance that all its detections were false, going by their scores.
    `companions` were detected in the same frame as it, and so are other objects.
    """

    target: Target
    course: Course
    marked: bool
    dismissed: bool = False
    label: str = ""
    score: float | None = None
    doubt: float = 1.0
    hits: int = 0
    misses: int = 0
    seconds_known: float = 0.0
    seconds_undetected: float = 0.0
    seconds_lost: float = 0.0
    companions: set[Record] = field(default_factory=set)
    trail: Trail = field(default_factory=Trail)
    _variance: Array = field(default_factory=lambda: np.full(4, _MARKED_VARIANCE))

    @classmethod
    def of_marked(cls, target: Target) -> Record:
        unseen = min(target.life_cycle.seconds_unseen, _LONGEST_COURSE)
        return cls(target, Course(target.pose, unseen), marked=True)

    @classmethod
    def of_detected(cls, target: Target, sighting: Sighting, delay: float) -> Record:
        record = cls(target, Course(sighting.pose, delay), marked=False, seconds_known=delay)
        record.colours, record._variance = sighting.colours, np.full(4, _noise(sighting))
        record.count(sighting)
        return record

    @cached_property
    def colours(self) -> Array:
        """Its colour signature, at first that of the view in which it was marked."""
        view = self.target.memory.views[0]
        return colour_signature(view.pixels, view.pose)

    @property
    def status(self) -> str:
        return self.target.life_cycle.status

    def was_tracked(self, frames_ago: int) -> bool:
        return self.trail.ago(frames_ago).status == "tracking"

    def guide(self, frame: Array, given: Guide) -> Guide:
        """The given advice, and the detector's: keep to the target's colours and its course."""
        if self.dismissed:
            return replace(given, in_view=False)
        keeps_course = self.status != "tracking" and given.place is None

        def admits(poses: Array) -> Array:
            near = self.course.distances(poses) < _SEARCH_DEVIATIONS if keeps_course else True
            allowed = near & ~given.refuses(poses)
            allowed[allowed] = [has_colours(frame, pose, self.colours) for pose in poses[allowed]]
            return allowed

        if not keeps_course:
            return replace(given, admits=admits)
        return replace(given, admits=admits, place=self.course.expected()[:3], support=_SUPPORT)

    def advance(self, track: Track, seconds: float) -> None:
        """Account for a frame that came so long after the last."""
        self.trail.append(track)
        if self.marked and track.status == "tracking":
            self.course.measure(self.target.pose, 0.0)
        self.seconds_known += seconds
        self.seconds_undetected += seconds
        self.seconds_lost = self.seconds_lost + seconds if track.status == "lost" else 0.0
        self._variance = self._variance + seconds / _DRIFT_SECONDS

    def forget_places(self) -> None:
        """Start its trail and its course anew, as after a change of resolution."""
        self.trail, self.course = Trail(), Course(self.target.pose, self.course.seconds)

    def dismiss(self) -> None:
        """Make it lost, whatever the image shows, until it is detected again."""
        self.dismissed, life_cycle = True, self.target.life_cycle
        life_cycle.missed(0.0, math.nextafter(life_cycle.settings.lost_after, math.inf))

    def keep(self) -> None:
        """Account for a detection that shows no more than that the object is still there."""
        self.misses, self.seconds_undetected = 0, 0.0

    def count(self, sighting: Sighting) -> None:
        """Account for a detection of the target."""
        novelty = min(self.seconds_undetected / _INDEPENDENT_SECONDS, 1.0) if self.hits else 1.0
        self.doubt *= (1 - sighting.score) ** novelty
        self.hits += 1
        self.keep()
        self.dismissed, self.seconds_lost = False, 0.0
        self.label, self.score = sighting.label or self.label, sighting.score

    def weigh(self, sighting: Sighting) -> Array:
        """Learn from a detection. Returns the Kalman gains (4,) of x, y, width and height."""
        self.count(sighting)
        gain = self._variance / (self._variance + _noise(sighting))
        self._variance = (1 - gain) * self._variance
        rate = max(_COLOUR_RATE * gain[0], 1 / self.hits)
        blend = self.colours + rate * (sighting.colours - self.colours)
        self.colours = blend / np.linalg.norm(blend)
        return gain


def _noise(sighting: Sighting) -> float:
    return 1 + (_VARIANCE_AT_SCORE_ZERO - 1) * (1 - sighting.score)
