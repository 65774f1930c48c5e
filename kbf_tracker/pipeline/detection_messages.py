"""Detections from the messages of vision_msgs and yolo_ros, in the classes of rclpy or rosbags."""

import math
from collections.abc import Sequence
from typing import Any

from kbf_tracker import Box
from kbf_tracker.core.association.detection import Detection, is_wanted
from kbf_tracker.pipeline.detections import Report
from kbf_tracker.pipeline.stamps import header_stamp

DETECTION_TYPES = ("vision_msgs/msg/Detection2DArray", "yolo_msgs/msg/DetectionArray")


def report_from_message(message: Any, classes: Sequence[str] = ()) -> Report:
    """Of several hypotheses, the best among `classes` counts, or else the best of all."""
    detections = [
        (_from_yolo if hasattr(found, "class_name") else _from_vision)(found, classes)
        for found in message.detections
    ]
    return Report(report_stamp(message), detections)


def report_stamp(message: Any) -> int:
    """That of the array, or if it has none that of a detection in it."""
    headers = (one.header for one in (message, *message.detections) if hasattr(one, "header"))
    return next(filter(None, map(header_stamp, headers)), 0)


def _from_yolo(found: Any, classes: Sequence[str]) -> Detection:
    box = _upright(found.bbox.center, found.bbox.size.x, found.bbox.size.y)
    labels = list(filter(None, (found.class_name, str(found.class_id))))
    return Detection(box, found.score, max(labels, key=lambda label: is_wanted(label, classes)))


def _from_vision(found: Any, classes: Sequence[str]) -> Detection:
    box = _upright(found.bbox.center, found.bbox.size_x, found.bbox.size_y)
    hypotheses = [Detection(box, *_score_and_class(result)) for result in found.results]
    return max(
        hypotheses,
        key=lambda one: (is_wanted(one.label, classes), one.score),
        default=Detection(box),
    )


def _score_and_class(result: Any) -> tuple[float, str]:
    if hasattr(result, "hypothesis"):
        return result.hypothesis.score, result.hypothesis.class_id
    # Bags of ROS 1 and Foxy.
    return result.score, str(result.id)


def _upright(centre: Any, width: float, height: float) -> Box:
    """The box round the ellipse in a turned box, as for a track. The turn's sign does not matter.

    The box round the corners would be mostly background.
    """
    if centre.theta and math.isfinite(centre.theta):
        cosine, sine = math.cos(centre.theta), math.sin(centre.theta)
        width, height = (
            math.hypot(width * cosine, height * sine),
            math.hypot(width * sine, height * cosine),
        )
    # Before Humble, the centre held x and y itself.
    point = getattr(centre, "position", centre)
    return Box(point.x - width / 2, point.y - height / 2, width, height)
