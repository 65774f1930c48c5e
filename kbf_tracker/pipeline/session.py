"""What lasts while a camera is tracked: its targets, their parameters and the recent frames."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from kbf_tracker import Box, Track, Tracker
from kbf_tracker.core.parameters import describe, unknown_parameter
from kbf_tracker.core.targets.config import declared_parameters
from kbf_tracker.pipeline.detections import Report
from kbf_tracker.pipeline.frame import Frame
from kbf_tracker.pipeline.history import History
from kbf_tracker.pipeline.optics import Warn
from kbf_tracker.pipeline.settings import NodeSettings
from kbf_tracker.pipeline.stamps import to_seconds
from kbf_tracker.pipeline.starting import start_detected

PARAMETERS = declared_parameters() | describe(NodeSettings)


class Session:
    """The tracker and the node's settings, from the values of all parameters. Stamps are ns."""

    def __init__(self, parameters: Mapping[str, Any]) -> None:
        own, of_tracker = _split(parameters)
        self.settings = NodeSettings(**own)
        self.tracker = Tracker(parameters=of_tracker)
        self._history = History()
        self._pending_boxes = self.settings.boxes

    @property
    def detection_classes(self) -> tuple[str, ...]:
        """The classes that may start targets; all if there is none."""
        return self.settings.detection_classes

    def afresh(self) -> "Session":
        """A session with the same parameters that has seen nothing."""
        return Session(self.tracker.parameters | vars(self.settings))

    def configure(self, parameters: Mapping[str, Any]) -> None:
        """Change all of these parameters, or none and raise ValueError."""
        own, of_tracker = _split(parameters)
        settings = replace(self.settings, **own)
        self.tracker.configure(of_tracker)
        if settings.initial_boxes != self.settings.initial_boxes:
            self.tracker.clear()
            self._pending_boxes = settings.boxes
        self.settings = settings

    def update(
        self, frame: Frame, boxes: Sequence[Box], report: Report | None, warn: Warn
    ) -> list[Track]:
        """Track into a frame, and start `boxes` and any initial boxes on it."""
        tracks = self.tracker.update(frame.image, to_seconds(frame.stamp))
        self._history.append(frame, self.settings.history_frames)
        initial, self._pending_boxes = self._pending_boxes, []
        for box in initial:
            try:
                self.add(box)
            except ValueError as refusal:
                warn("initial_boxes", str(refusal))
        for box in boxes:
            self.add(box)
        if report:
            start_detected(self, report, warn)
        return self.tracker.tracks if initial or boxes or report else tracks

    def add(self, box: Box, stamp: int = 0, target_id: int | None = None) -> int:
        """Start a target on the frame with this stamp (zero: the latest), and catch it up."""
        frames = self._history.since(stamp)
        (image, seconds), *later = [(frame.image, to_seconds(frame.stamp)) for frame in frames]
        return self.tracker.add(image, box, seconds, target_id=target_id, later_frames=later)

    def followed(self, tracks: Sequence[Track]) -> int:
        """The id of the target that a robot should follow, or 0."""
        return self.settings.pose_target or min((track.id for track in tracks), default=0)

    def clear(self) -> None:
        """Remove every target, also those that wait for a frame."""
        self.tracker.clear()
        self._pending_boxes = []


def _split(parameters: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The node's own parameters, and the tracker's."""
    if unknown := parameters.keys() - PARAMETERS.keys():
        raise unknown_parameter(min(unknown), PARAMETERS)
    own_names = describe(NodeSettings)
    own = {name: value for name, value in parameters.items() if name in own_names}
    return own, {name: value for name, value in parameters.items() if name not in own}
