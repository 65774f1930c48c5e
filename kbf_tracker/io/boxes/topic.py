"""Boxes on a topic of a bag."""

from collections.abc import Callable
from pathlib import Path
from typing import Any
from zlib import crc32

import numpy as np

from kbf_tracker import Box
from kbf_tracker.io.bags.reader import Bag
from kbf_tracker.io.boxes.records import NO_BOX, STATUSES, Mark
from kbf_tracker.io.boxes.shapes import polygon_boxes
from kbf_tracker.io.boxes.table import BoxTable
from kbf_tracker.pipeline.stamps import header_stamp


def read_box_topic(path: Path, name: str | None, is_truth: bool) -> BoxTable:
    """The boxes under their headers' stamps or, with no header, the times of their recording."""
    bag = Bag(path)
    topic = bag.find(name, _READERS, "box", "--truth TOPIC or --tracks TOPIC")
    marks = []
    for time, read in bag.messages(topic):
        message = read()
        stamp = header_stamp(message.header) if hasattr(message, "header") else time
        # An empty message still says that its frame has no target.
        marks += [(stamp, mark) for mark in _READERS[topic.type](message) or [Mark(0, NO_BOX)]]
    table = BoxTable(f"{path} ({topic.name})", marks, True, is_sparse=True, is_truth=is_truth)
    table.format = topic.type
    # People who label give no covariance.
    table.is_output = bool(np.nan_to_num(table.records["covariance"]).any())
    if table.keys == [0] and len(table.rows[0]) > len(table.last_keys):
        raise ValueError(f"{table.name} has only zero stamps: record it with the images' stamps")
    return table


def _track(track: Any) -> Mark:
    box = Box(track.box.x, track.box.y, track.box.width, track.box.height)
    size = len(track.state)
    covariance = np.reshape(track.covariance, (size, size))[:2, :2].copy() if size >= 2 else None
    status = track.status or "tracking"
    if status not in STATUSES:
        raise ValueError(f"a track's status is {status!r}: give tracking, occluded or lost")
    return Mark(track.id, box, status, covariance, track.confidence)


def _detection(detection: Any, index: int = 0) -> Mark:
    """Older vision_msgs have no id and no `position`; without an id, the order is the identity."""
    bbox, name = detection.bbox, getattr(detection, "id", "")
    centre = getattr(bbox.center, "position", bbox.center)
    box = Box(centre.x - bbox.size_x / 2, centre.y - bbox.size_y / 2, bbox.size_x, bbox.size_y)
    return Mark(crc32(name.encode()) if name else index + 1, box)


def _polygon(message: Any) -> list[Mark]:
    corners = np.array([(point.x, point.y) for point in message.polygon.points])
    return [Mark(1, Box(*polygon_boxes(corners)))] if len(corners) else []


def _region(region: Any) -> Mark:
    return Mark(1, Box(region.x_offset, region.y_offset, region.width, region.height))


_READERS: dict[str, Callable[[Any], list[Mark]]] = {
    "kbf_msgs/msg/TrackArray": lambda message: [_track(track) for track in message.tracks],
    "vision_msgs/msg/Detection2DArray": lambda message: [
        _detection(detection, index) for index, detection in enumerate(message.detections)
    ],
    "vision_msgs/msg/Detection2D": lambda message: [_detection(message)],
    "geometry_msgs/msg/PolygonStamped": _polygon,
    "sensor_msgs/msg/RegionOfInterest": lambda message: [_region(message)],
}
