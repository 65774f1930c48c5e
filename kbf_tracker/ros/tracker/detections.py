"""The message types of detectors, none of which need be installed, and tracks as detections."""

import importlib
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from kbf_tracker import Track
from kbf_tracker.core.space.location import NOWHERE
from kbf_tracker.pipeline.detection_messages import DETECTION_TYPES
from kbf_tracker.ros.tracker.conversions import pose_message
from kbf_tracker.ros.tracker.optics import View

try:
    from vision_msgs.msg import Detection2D, Detection2DArray, ObjectHypothesisWithPose
except ImportError:
    Detection2DArray = None


def detector_kinds() -> list[type]:
    """The installed classes of the messages that a detector may send."""
    kinds = []
    for package, _, name in (type_name.split("/") for type_name in DETECTION_TYPES):
        with suppress(ImportError):
            kinds.append(getattr(importlib.import_module(f"{package}.msg"), name))
    return kinds


def detections_message(view: View, tracks: Sequence[Track]) -> Any:
    """A Detection2DArray of the targets that are not lost."""
    detections = [_detection(view, track) for track in tracks if track.status != "lost"]
    return Detection2DArray(header=view.header, detections=detections)


def _detection(view: View, track: Track) -> Any:
    result = ObjectHypothesisWithPose()
    result.hypothesis.class_id = track.label
    result.hypothesis.score = float(track.confidence if track.score is None else track.score)
    location = view.locations.get(track.id, NOWHERE)
    if location.has_position:
        result.pose = pose_message(view.header, location).pose
    detection = Detection2D(header=view.header, id=str(track.id), results=[result])
    bbox, centre = detection.bbox, detection.bbox.center
    centre.position.x, centre.position.y, bbox.size_x, bbox.size_y, clockwise = track.region
    # vision_msgs counts counterclockwise.
    centre.theta = -clockwise
    return detection
