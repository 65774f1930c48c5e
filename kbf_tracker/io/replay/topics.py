"""Which of a bag's topics belong to its images. A bag may hold several cameras and robots."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

from kbf_tracker.pipeline.calibration import decode_depth
from kbf_tracker.pipeline.camera_infos import Imager, choose_info_topic
from kbf_tracker.pipeline.topics import info_topic_beside

DEPTH_TYPES = ("sensor_msgs/msg/Image", "sensor_msgs/msg/CompressedImage")
INFO_TYPE = "sensor_msgs/msg/CameraInfo"
TRANSFORM_TYPES = ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")

# Enough to hear from each of the cameras that share a topic.
_SAMPLE = 8


class TransformTopics(NamedTuple):
    """A robot's tf and tf_static, and the global tf_static if that is another, or None for each.

    `unread` are the names of the bag's other TF topics.
    """

    moving: Any = None
    static: Any = None
    shared: Any = None
    unread: tuple[str, ...] = ()


def topics_of(bag: Any, types: Collection[str]) -> dict[str, Any]:
    """Those of these types that have messages, by name."""
    return {one.name: one for one in bag.topics.values() if one.type in types and one.count}


def first_messages(bag: Any, topic: Any, count: int = _SAMPLE) -> Iterator[tuple[int, Any]]:
    """Those that can be read among the first few, each after its time of recording."""
    for time, read in islice(bag.messages(topic), min(count, topic.count)):
        with suppress(ValueError):
            yield time, read()


def image_imager(source: Any) -> Imager:
    frame = next(iter(source))
    return Imager(frame.frame_id, (frame.image.shape[1], frame.image.shape[0]))


def depth_imager(bag: Any, topic: Any) -> Imager | None:
    for _, message in first_messages(bag, topic):
        with suppress(ValueError):
            rows, columns = decode_depth(message)[0].shape
            return Imager(message.header.frame_id, (columns, rows))
    return None


def info_beside(bag: Any, image_topic: str) -> Any:
    wanted = info_topic_beside(image_topic).strip("/")
    found = (one for name, one in topics_of(bag, [INFO_TYPE]).items() if name.strip("/") == wanted)
    return next(found, None)


def fitting_info(bag: Any, image_topic: str, imager: Imager | None) -> Any:
    """The CameraInfo topic that fits the images, or else the one beside them, or None."""
    topics = topics_of(bag, [INFO_TYPE])
    samples = {name: [m for _, m in first_messages(bag, one)] for name, one in topics.items()}
    chosen = imager and choose_info_topic(image_topic, imager, samples)
    return topics[chosen] if chosen else info_beside(bag, image_topic)


def transform_topics(bag: Any, image_topic: str, named: str | None = None) -> TransformTopics:
    """Those in the namespace of the topic `named`, or else in the nearest one above the images.

    Failing that, the bag's only ones will do, unless they are beside another robot's camera.
    """
    topics = {"/" + name.strip("/"): one for name, one in topics_of(bag, TRANSFORM_TYPES).items()}
    robots = {name.rpartition("/")[0] for name in topics} - {""}
    cameras = [f"/{name.strip('/')}" for name in topics_of(bag, DEPTH_TYPES)]
    is_alone = len(robots) == 1 and not any(name.startswith(f"{min(robots)}/") for name in cameras)

    def nearest(leaf: str, below: str) -> Any:
        spaces = [name.removesuffix(leaf) for name in topics if name.endswith(f"/{leaf}")]
        above = [space for space in spaces if f"/{below.strip('/')}".startswith(space)]
        fitting = above or (spaces if is_alone else [])
        return topics[max(fitting, key=len) + leaf] if fitting else None

    moving = bag.find(named, TRANSFORM_TYPES, "TF", "--tf") if named else nearest("tf", image_topic)
    is_namespaced = moving and "/" in moving.name.strip("/")
    static = nearest("tf_static", moving.name if named or is_namespaced else image_topic)
    shared = topics.get("/tf_static")
    read = moving, static, shared if shared is not static else None
    return TransformTopics(*read, tuple(sorted(t.name for t in topics.values() if t not in read)))
