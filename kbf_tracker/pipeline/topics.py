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


def closest_topics(topic: str, others: Iterable[str]) -> list[str]:
    """Those of `others` that share the most leading namespaces with a topic, sorted."""

    def shared(other: str) -> int:
        pairs = zip(topic.strip("/").split("/"), other.strip("/").split("/"), strict=False)
        return len(list(takewhile(lambda pair: pair[0] == pair[1], pairs)))

    depths = {other: shared(other) for other in others}
    return sorted(other for other, depth in depths.items() if depth == max(depths.values()))
