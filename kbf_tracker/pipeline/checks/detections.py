"""Whether a detector's reports fit the images and the parameters."""

import math
from collections import deque
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

from kbf_tracker import Box, Detection, Track
from kbf_tracker.core.association.detection import as_people, in_frame, is_wanted
from kbf_tracker.core.limits import MAX_JOINT_TARGETS
from kbf_tracker.core.space.location import NOWHERE
from kbf_tracker.pipeline.checks.detection_stamps import DetectionStamps
from kbf_tracker.pipeline.checks.watch import Watch
from kbf_tracker.pipeline.detections import COPY_THE_HEADER, Report
from kbf_tracker.pipeline.frame import Result

_BOXES_JUDGED, _SCORES_JUDGED = 300, 30
# Tuned: a detector that does not clip its boxes stays below this mean share outside the image.
_MOST_OUTSIDE = 0.2
_SCORE_ROUNDING = 1e-3
_MOST_CLASSES_LISTED = 12


class DetectionChecks:
    """Call `review` for every frame."""

    def __init__(self, watch: Watch) -> None:
        self.stamps = DetectionStamps(watch)
        self._watch = watch
        self._outside: deque[float] = deque(maxlen=_BOXES_JUDGED)
        self._odd_scores: deque[float | None] = deque(maxlen=_SCORES_JUDGED)
        self._misfit = self._crowding = ""
        self._wanted: Sequence[str] = ()
        self._classes: set[str] = set()
        self._best_score: float | None = None
        self._least_score = 0.0

    def review(
        self, result: Result, report: Report | None, parameters: Mapping[str, Any]
    ) -> Result:
        """Name what is wrong. While the boxes are in doubt, so are the positions from them."""
        self.stamps.review(result.frame.stamp, report)
        if report is not None:
            self._note(report, result, parameters)
        doubts = self._doubts()
        for subject, details in doubts.items():
            self._watch.suspect(subject, f"{details}; until then its targets have no position")
        if self._crowding:
            self._watch.warn("not tracking every object", self._crowding)
        if not doubts and (cause := self._why_ignored()):
            self._watch.miss("no detection has counted", cause)
        return _without_detected_positions(result) if doubts else result

    def _note(self, report: Report, result: Result, parameters: Mapping[str, Any]) -> None:
        shape = result.frame.image.shape
        if self._wanted != parameters["detection_classes"]:
            self._wanted, self._best_score = parameters["detection_classes"], None
        self._least_score = parameters["detection_score"]
        found = [one for one in report.detections if _says_something(one)]
        found = as_people(found) if parameters["embedding_model"] else found
        for box, score, label in found:
            self._note_box(Box(*box), shape)
            self._odd_scores.append(score if abs(score - 0.5) > 0.5 + _SCORE_ROUNDING else None)
            if len(self._classes) < _MOST_CLASSES_LISTED:
                self._classes.add(label)
        if wanted := [one for one in found if is_wanted(one.label, self._wanted)]:
            self._best_score = max(self._best_score or 0.0, *(one.score for one in wanted))
        strong = [one for one in in_frame(wanted, shape) if one.score >= self._least_score]
        self._crowding = _crowding(strong, result.tracks, parameters)

    def _note_box(self, box: Box, shape: tuple[int, ...]) -> None:
        """Boxes of a larger image reach past the right and the lower border, never the others."""
        rows, columns = shape[:2]
        is_small, inside = max(box[2:]) <= 1 or min(box[2:]) <= 0, 0.0
        if not is_small and in_frame([Detection(box)], shape):
            inside = min((columns - box.x) / box.width, 1) * min((rows - box.y) / box.height, 1)
        self._outside.append(1 - inside)
        if self._outside[-1] > _MOST_OUTSIDE:
            fault = "too small for" if is_small else "outside"
            numbers = ", ".join(f"{number:.4g}" for number in box)
            self._misfit = f"boxes such as {numbers} are {fault} the {columns} x {rows} image"

    def _doubts(self) -> dict[str, str]:
        doubts = {}
        if self._outside and fmean(self._outside) > _MOST_OUTSIDE:
            doubts["the detector's boxes are not in the image's pixels"] = (
                f"{self._misfit}: scale them to its pixels, and clip them to it"
            )
        if odd := [score for score in self._odd_scores if score is not None]:
            doubts["the detector's scores are out of range"] = (
                f"one is {max(odd, key=abs):.4g}: scale them to between 0 and 1"
            )
        if self.stamps.are_missing:
            doubts["the detections have no stamp"] = (
                f"they are put on the newest frame: {COPY_THE_HEADER}"
            )
        return doubts

    def _why_ignored(self) -> str:
        if self._classes and self._best_score is None:
            seen = ", ".join(map(repr, sorted(self._classes)))
            return (
                f"detection_classes is {list(self._wanted)}, and the classes seen are {seen}: "
                "name the class as the detector does"
            )
        if self._best_score is not None and self._best_score < self._least_score:
            return (
                f"the best score is {self._best_score:.3g}, and detection_score is "
                f"{self._least_score:g}: lower that, if the objects are in view"
            )
        return ""


def _says_something(detection: Detection) -> bool:
    """NaN, or an empty box at the origin, is a detector's way to say nothing."""
    box, score, _ = detection
    return math.isfinite(sum(box) + score) and (min(box[2:]) > 0 or max(box[:2]) > 0)


def _crowding(
    strong: Sequence[Detection], tracks: Sequence[Track], parameters: Mapping[str, Any]
) -> str:
    """What to say if the targets are at their limit, and more objects are in view."""
    limit, name = parameters["detection_targets"], "detection_targets"
    if parameters["grouping"] == "joint" and limit > MAX_JOINT_TARGETS:
        limit, name = MAX_JOINT_TARGETS, "the joint grouping"
    count = len(strong) + sum(track.score is None for track in tracks)
    if not strong or count <= limit or len(tracks) < limit:
        return ""
    return (
        f"there are {count} objects, and {name} allows {limit}: change that, or narrow "
        "detection_classes"
    )


def _without_detected_positions(result: Result) -> Result:
    detected = {track.id for track in result.tracks if track.score is not None}
    locations = {
        key: NOWHERE._replace(bearing=location.bearing) if key in detected else location
        for key, location in result.locations.items()
    }
    known = {key: one for key, one in result.objects.kinematics.items() if key not in detected}
    return result._replace(locations=locations, objects=result.objects._replace(kinematics=known))
