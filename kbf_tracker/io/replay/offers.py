"""The inputs that a bag offers to its images, where the user has named none."""

from typing import Any

from kbf_tracker.core.space.transforms import plain_frame
from kbf_tracker.io.replay.topics import first_messages, topics_of, transform_topics
from kbf_tracker.io.sources.bag import BagSource, depth_topics
from kbf_tracker.pipeline.detection_messages import DETECTION_TYPES
from kbf_tracker.pipeline.topics import closest_topics

# Enough to hear from each of the publishers on /tf.
_TRANSFORM_MESSAGES = 300


def likeliest_depth(source: BagSource) -> str | None:
    """The depth topic closest to the images by name. One in their frame goes before the others."""
    own = source.topic.name
    depths = {name: frame for name, frame in depth_topics(source.bag).items() if name != own}
    own_frame = next(iter(source)).frame_id if depths else ""
    # Two robots may give their frames the same names.
    closest = closest_topics(own, [name for name in depths if depths[name] == own_frame] or depths)
    return next(iter(closest), None)


def likeliest_detector(source: BagSource) -> str | None:
    """The detection topic closest to the images by name, other than a tracker node's own output."""
    bag = source.bag
    names = [n for n in topics_of(bag, DETECTION_TYPES) if not n.endswith("kbf_tracker/detections")]
    return next(iter(closest_topics(source.topic.name, names)), None)


def likeliest_fixed_frame(source: BagSource, named_tf: str | None) -> str:
    """The odometry frame above the camera, or else any in TF, or else none."""
    topics = transform_topics(source.bag, source.topic.name, named_tf)
    parents = {
        plain_frame(link.child_frame_id): plain_frame(link.header.frame_id)
        for topic in filter(None, (topics.shared, topics.static, topics.moving))
        for link in _first_links(source.bag, topic)
    }
    line = [plain_frame(next(iter(source)).frame_id)]
    while (parent := parents.get(line[-1])) and parent not in line:
        line.append(parent)
    return next((name for name in [*line, *sorted(parents.values())] if "odom" in name), "")


def _first_links(bag: Any, topic: Any) -> list[Any]:
    messages = first_messages(bag, topic, _TRANSFORM_MESSAGES)
    return [link for _, message in messages for link in message.transforms]
