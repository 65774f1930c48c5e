"""To and from vision_msgs. Where that is not installed, `Detection2DArray` is None."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from kbf_tracker import Box, Track
from kbf_tracker.core.space.location import NOWHERE
from kbf_tracker.evaluation.metrics import overlap
from kbf_tracker.pipeline.session import Session
from kbf_tracker.pipeline.settings import NodeSettings
from kbf_tracker.pipeline.stamps import header_stamp
from kbf_tracker.ros.tracker.conversions import pose_message
from kbf_tracker.ros.tracker.optics import View

try:
    from vision_msgs.msg import Detection2D, Detection2DArray, ObjectHypothesisWithPose
except ImportError:
    Detection2DArray = None

# A detection that overlaps a target by this much is that target.
_SAME_TARGET_OVERLAP = 0.2


def detections_message(view: View, tracks: Sequence[Track]) -> Any:
    """A Detection2DArray of the targets that are not lost."""
    detections = [_detection(view, track) for track in tracks if track.status != "lost"]
    return Detection2DArray(header=view.header, detections=detections)


def start_detected(session: Session, message: Any) -> None:
    """Start a target for each wanted detection that is not followed yet, the surest first.

    At the limit, a lost target gives way. A box that is refused raises ValueError after the others.
    """
    settings, refusal = session.settings, None
    scored = [(_score(detection, settings), detection) for detection in message.detections]
    for score, detection in sorted(scored, key=lambda pair: -pair[0]):
        if score >= settings.detection_score:
            try:
                _start(session, _box(detection), header_stamp(message.header))
            except ValueError as error:
                refusal = error
    if refusal:
        raise refusal


def _start(session: Session, box: Box, stamp: int) -> None:
    tracks = session.tracker.tracks
    lost = [track.id for track in tracks if track.status == "lost"]
    is_full = len(tracks) >= session.settings.detection_targets
    if _is_followed(box, session.boxes_at(stamp)) or (is_full and not lost):
        return
    session.add(box, stamp)
    if is_full:
        session.tracker.remove(lost[0])


def _is_followed(box: Box, followed: list[Box]) -> bool:
    overlaps = overlap(np.array(box), np.reshape(followed, (-1, 4)))
    return bool((overlaps >= _SAME_TARGET_OVERLAP).any())


def _score(detection: Any, settings: NodeSettings) -> float:
    """The best among the wanted classes. A detection without hypotheses is sure but classless."""
    wanted = settings.detection_classes
    if not detection.results:
        return -1.0 if wanted else 1.0
    hypotheses = [result.hypothesis for result in detection.results]
    return max((h.score for h in hypotheses if not wanted or h.class_id in wanted), default=-1.0)


def _box(detection: Any) -> Box:
    centre, width, height = (
        detection.bbox.center.position,
        detection.bbox.size_x,
        detection.bbox.size_y,
    )
    return Box(centre.x - width / 2, centre.y - height / 2, width, height)


def _detection(view: View, track: Track) -> Any:
    result = ObjectHypothesisWithPose()
    result.hypothesis.score = float(track.confidence)
    location = view.locations.get(track.id, NOWHERE)
    if location.has_position:
        result.pose = pose_message(view.header, location).pose
    detection = Detection2D(header=view.header, id=str(track.id), results=[result])
    bbox, centre = detection.bbox, detection.bbox.center
    centre.position.x, centre.position.y, bbox.size_x, bbox.size_y, centre.theta = track.region
    return detection
