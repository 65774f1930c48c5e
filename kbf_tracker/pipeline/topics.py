"""What the names of topics say, by ROS's conventions."""

import re
from collections.abc import Iterable
from itertools import takewhile

# What image_transport appends to the name of an image topic.
_TRANSPORT = re.compile(r"/(compressed|compressedDepth|ffmpeg|foxglove)$")


def info_topic_beside(image_topic: str) -> str:
    """Where a camera publishes its CameraInfo."""
    return _TRANSPORT.sub("", image_topic).rpartition("/")[0] + "/camera_info"


def is_named_rectified(image_topic: str) -> bool:
    return "rect" in _TRANSPORT.sub("", image_topic).rpartition("/")[2].split("_")


def is_of_twin(info_topic: str, image_topic: str) -> bool:
    """Whether a CameraInfo is that of the same camera on another robot, with the same frames."""
    (robot, *place), (own_robot, *own_place) = (
        name.strip("/").split("/") for name in (info_topic, info_topic_beside(image_topic))
    )
    return robot != own_robot and len(place) > 1 and place == own_place


def closest_topics(topic: str, others: Iterable[str]) -> list[str]:
    """Those of `others` that share the most leading namespaces with a topic, sorted."""

    def shared(other: str) -> int:
        pairs = zip(topic.strip("/").split("/"), other.strip("/").split("/"), strict=False)
        return len(list(takewhile(lambda pair: pair[0] == pair[1], pairs)))

    depths = {other: shared(other) for other in others}
    return sorted(other for other, depth in depths.items() if depth == max(depths.values()))
