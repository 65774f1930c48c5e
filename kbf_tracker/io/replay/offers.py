"""The inputs that a bag offers to its images, where the user has named none."""

from collections.abc import Collection
from typing import Any

from kbf_tracker.core.space.transforms import plain_frame
from kbf_tracker.io.replay.topics import (
    first_messages,
    fitting_info,
    image_imager,
    topics_of,
    transform_topics,
)
from kbf_tracker.io.sources.bag import BagSource, depth_topics
from kbf_tracker.io.sources.picture_stream import IMAGE_TYPES
from kbf_tracker.pipeline.detection_messages import DETECTION_TYPES
from kbf_tracker.pipeline.topics import closest_topics

_OWN_OUTPUT = "kbf_tracker/detections"
_WORLDS = ("world", "map")
# Enough to hear from each of the publishers on /tf.
_TRANSFORM_MESSAGES = 300


def likeliest_depth(source: BagSource) -> str | None:
    """The depth topic closest to the images by name. One in their frame goes before the others."""
    frames = depth_topics(source.bag)
    names = _closest_to_images(source, frames.keys() - {source.topic.name})
    own_frame = next(iter(source)).frame_id if names else ""
    aligned = [name for name in names if frames[name] == own_frame]
    return next(iter(closest_topics(source.topic.name, aligned or names)), None)


def likeliest_camera_info(source: BagSource) -> str | None:
    topic = fitting_info(source.bag, source.topic.name, image_imager(source))
    return topic.name if topic else None


def likeliest_detector(source: BagSource) -> str | None:
    """The detection topic closest to the images by name, other than a tracker node's own output."""
    topics = topics_of(source.bag, DETECTION_TYPES)
    names = _closest_to_images(source, [n for n in topics if not n.endswith(_OWN_OUTPUT)])
    return next(iter(closest_topics(source.topic.name, names)), None)


def likeliest_fixed_frame(source: BagSource, named_tf: str | None) -> str:
    """The odometry frame above the camera, or else any in TF, or else the world above it."""
    topics = transform_topics(source.bag, source.topic.name, named_tf)
    parents: dict[str, str] = {}
    for topic in filter(None, (topics.shared, topics.static, topics.moving)):
        parents |= _parents(source.bag, topic)
    line = [plain_frame(next(iter(source)).frame_id)]
    while (parent := parents.get(line[-1])) and parent not in line:
        line.append(parent)
    world = next((name for name in line[1:] if name.endswith(_WORLDS)), "")
    return next((name for name in [*line, *sorted(parents.values())] if "odom" in name), world)


def _closest_to_images(source: BagSource, names: Collection[str]) -> list[str]:
    """Those topics that are not closer by name to another camera."""
    own, bag = source.topic.name, source.bag
    cameras = {own, *topics_of(bag, IMAGE_TYPES).keys() - depth_topics(bag).keys()}
    return [name for name in names if own in closest_topics(name, cameras)]


def _parents(bag: Any, topic: Any) -> dict[str, str]:
    """By child, from the first messages of a TF topic."""
    messages = first_messages(bag, topic, _TRANSFORM_MESSAGES)
    links = (link for _, message in messages for link in message.transforms)
    return {plain_frame(link.child_frame_id): plain_frame(link.header.frame_id) for link in links}
