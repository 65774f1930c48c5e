"""What lasts while a camera is tracked: its targets, their parameters and the recent frames."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from kbf_tracker import Box, Track, Tracker
from kbf_tracker.core.frames import time_step
from kbf_tracker.core.parameters import describe, unknown_parameter
from kbf_tracker.core.space.sight import Sight
from kbf_tracker.core.targets.config import declared_parameters
from kbf_tracker.pipeline.checks.watch import Warn
from kbf_tracker.pipeline.detections import Report, backdated
from kbf_tracker.pipeline.following import Following
from kbf_tracker.pipeline.frame import Frame, Result
from kbf_tracker.pipeline.history import History
from kbf_tracker.pipeline.picking import NOBODY_IN_FRONT, person_in_front
from kbf_tracker.pipeline.settings import NodeSettings
from kbf_tracker.pipeline.space import Space
from kbf_tracker.pipeline.stamps import is_rewound, to_seconds

PARAMETERS = declared_parameters() | describe(NodeSettings)


class Session:
    """The tracker and the node's settings, from the values of all parameters. Stamps are ns."""

    def __init__(self, parameters: Mapping[str, Any], is_live: bool = False) -> None:
        own, of_tracker = _split(parameters)
        self.settings, self._is_live = NodeSettings(**own), is_live
        self.tracker = Tracker(parameters=of_tracker, is_live=is_live)
        self._history = History()
        self._space, self._following = Space(), Following()
        self._stamp: int | None = None
        self._pending_boxes = self.settings.boxes

    @property
    def detection_classes(self) -> tuple[str, ...]:
        """The classes whose detections count; all if there is none."""
        return self.tracker.parameters["detection_classes"]

    @property
    def has_detector(self) -> bool:
        """Whether the built-in one runs."""
        return bool(self.tracker.parameters["detection_model"])

    @property
    def needs_outside_detector(self) -> bool:
        """Whether a parameter has no effect without detections, and has none built in."""
        values = self.tracker.parameters
        asked = values["detection_classes"], values["embedding_model"], self.settings.pick_person
        return any(asked) and not self.has_detector

    def afresh(self) -> "Session":
        """A session with the same parameters that has seen nothing."""
        return Session(self.tracker.parameters | vars(self.settings), self._is_live)

    def configure(self, parameters: Mapping[str, Any]) -> None:
        """Change all of these parameters, or none and raise ValueError."""
        own, of_tracker = _split(parameters)
        settings = replace(self.settings, **own)
        self.tracker.configure(of_tracker)
        if settings.initial_boxes != self.settings.initial_boxes:
            self.clear()
            self._pending_boxes = settings.boxes
        if settings.pose_target != self.settings.pose_target:
            self._following.start_over()
        if settings.fixed_frame != self.settings.fixed_frame:
            self._space = Space()
        self.settings = settings

    def update(
        self,
        frame: Frame,
        sight: Sight | None,
        frame_id: str,
        boxes: Sequence[Box],
        report: Report | None,
        warn: Warn,
        warn_of_detections: Warn | None = None,
        warn_of_transforms: Warn | None = None,
    ) -> Result:
        """Track into a frame, and start `boxes` and any initial boxes on it.

        A calibrated camera gives a `sight`; its optical frame is `frame_id`.
        """
        if self._stamp is not None and is_rewound(self._stamp, frame.stamp):
            # The camera and the targets may be anywhere now, though neither has moved there.
            self._space = Space()
        settings, seconds = self.settings, self._seconds_until(frame.stamp)
        guides = self._space.before(seconds, sight, settings, warn_of_transforms or warn)
        guides = self._following.guides(settings.pose_target, guides)
        self._history.append(frame, settings.history_frames)
        detections, earlier = backdated(report, self._history, warn_of_detections or warn)
        tracks = self.tracker.update(
            frame.image, to_seconds(frame.stamp), detections, earlier_frames=earlier, guides=guides
        )
        initial, self._pending_boxes = self._pending_boxes, []
        for box in initial:
            try:
                self.add(box)
            except ValueError as refusal:
                warn("initial_boxes", str(refusal))
        for box in boxes:
            self.add(box)
        tracks = self.tracker.tracks if initial or boxes else tracks
        self._following.note_frame(tracks, seconds)
        if settings.pick_person:
            self._following.take_steady(person_in_front(tracks, frame.image.shape), seconds)
        elif not self.has_detector:
            # With the built-in detector, the first target is whoever happens to be about.
            self._following.take_first()
        tracks = [track for track in tracks if not self._expire(track)]

        locations, objects = self._space.after(tracks, frame_id, settings)
        followed = self._following.followed(settings.pose_target, tracks)
        camera, unseen = sight.camera if sight else None, dict(self._following.seconds_unseen)
        last_seen = self._following.last_seen(followed, frame.stamp, objects)
        return Result(
            frame,
            tracks,
            camera,
            frame_id,
            locations,
            followed,
            objects,
            unseen,
            settings,
            last_seen,
        )

    def add(self, box: Box, stamp: int = 0, target_id: int | None = None) -> int:
        """Mark a target on the frame with this stamp (zero: the latest), and catch it up."""
        frames = self._history.since(stamp)
        (image, seconds), *later = [(frame.image, to_seconds(frame.stamp)) for frame in frames]
        marked = self.tracker.add(image, box, seconds, target_id=target_id, later_frames=later)
        self._space.forget(marked)
        self._following.note_mark(marked, self.tracker.tracks)
        return marked

    def pick_person(self) -> int:
        """Follow the person in front of the camera from now on. Returns their id."""
        if self.settings.pose_target:
            raise ValueError(f"pose_target is {self.settings.pose_target}: set it to 0 first")
        (latest,) = self._history.since(0)
        if not (picked := person_in_front(self.tracker.tracks, latest.image.shape)):
            raise ValueError(NOBODY_IN_FRONT)
        self._following.choose(picked)
        return picked

    def note_loaded(self, ids: Sequence[int]) -> None:
        """The first of some loaded targets counts as marked, so it may become the followed one."""
        if ids:
            self._following.note_mark(ids[0], self.tracker.tracks)

    @property
    def followed(self) -> int:
        """The id of the target that a robot should follow, or 0."""
        return self._following.followed(self.settings.pose_target, self.tracker.tracks)

    def clear(self) -> None:
        """Remove every target, also those that wait for a frame."""
        self.tracker.clear()
        self._following.start_over()
        self._pending_boxes = []

    def _seconds_until(self, stamp: int) -> float:
        """Unlike the step in the image, this one is not cut short after a gap."""
        last, self._stamp = self._stamp, stamp
        return to_seconds(stamp - last) if last is not None and stamp > last else time_step(0, 0)

    def _expire(self, track: Track) -> bool:
        """Remove a target if it has been lost for too long."""
        limit = self.settings.forget_after
        is_due = track.status == "lost" and 0 < limit < self._following.seconds_unseen[track.id]
        if is_due:
            self.tracker.remove(track.id)
        return is_due


def _split(parameters: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The node's own parameters, and the tracker's."""
    if unknown := parameters.keys() - PARAMETERS.keys():
        raise unknown_parameter(min(unknown), PARAMETERS)
    own_names = describe(NodeSettings)
    own = {name: value for name, value in parameters.items() if name in own_names}
    return own, {name: value for name, value in parameters.items() if name not in own}
