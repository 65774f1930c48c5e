"""Message types without ROS: the standard ones, kbf_msgs, and those that a bag defines."""

import re
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from rosbags.interfaces import Nodetype
from rosbags.typesys import (
    Stores,
    TypesysError,
    get_types_from_idl,
    get_types_from_msg,
    get_typestore,
)
from rosbags.typesys.store import Typestore

from kbf_tracker.io.bags.messages import message_definitions
from kbf_tracker.io.bags.storage import Channel

# Humble's sqlite3 bags embed no definitions, so the fields of other packages' messages are here.
_FOXGLOVE_FIELDS = "builtin_interfaces/Time timestamp, string frame_id, uint8[] data, string format"
_OTHER_FIELDS = {
    "foxglove_msgs/msg/CompressedImage": _FOXGLOVE_FIELDS,
    "foxglove_msgs/msg/CompressedVideo": _FOXGLOVE_FIELDS,
    "ffmpeg_image_transport_msgs/msg/FFMPEGPacket": "std_msgs/Header header, int32 width, "
    "int32 height, string encoding, uint64 pts, uint8 flags, bool is_bigendian, uint8[] data",
    "vision_msgs/msg/Point2D": "float64 x, float64 y",
    "vision_msgs/msg/Pose2D": "Point2D position, float64 theta",
    "vision_msgs/msg/BoundingBox2D": "Pose2D center, float64 size_x, float64 size_y",
    "vision_msgs/msg/ObjectHypothesis": "string class_id, float64 score",
    "vision_msgs/msg/ObjectHypothesisWithPose": "ObjectHypothesis hypothesis, "
    "geometry_msgs/PoseWithCovariance pose",
    "vision_msgs/msg/Detection2D": "std_msgs/Header header, ObjectHypothesisWithPose[] results, "
    "BoundingBox2D bbox, string id",
    "vision_msgs/msg/Detection2DArray": "std_msgs/Header header, Detection2D[] detections",
}


@cache
def known_types(ros1: bool = False) -> Typestore:
    """The standard messages, and for ROS 2 also kbf_msgs and those of video and detections."""
    if ros1:
        return get_typestore(Stores.ROS1_NOETIC)
    store, ours = get_typestore(Stores.ROS2_HUMBLE), {}
    others = {name: fields.replace(", ", "\n") for name, fields in _OTHER_FIELDS.items()}
    for name, text in (others | message_definitions()).items():
        ours.update(get_types_from_msg(text, name))
    store.register(ours)
    return store


@cache
def with_defaults(type_name: str) -> Callable[..., Any]:
    """A known type whose fields may be left out, as those of rclpy's may."""

    def default(kind: Nodetype, detail: Any) -> Any:
        if kind == Nodetype.BASE:
            return "" if detail[0] == "string" else 0
        if kind == Nodetype.NAME:
            return with_defaults(detail)()
        (item_kind, item), length = detail
        if item_kind == Nodetype.BASE and item[0] != "string":
            return np.zeros(length if kind == Nodetype.ARRAY else 0, item[0])
        return []

    store = known_types()
    fields = {name: default(*described) for name, described in store.fielddefs[type_name][1]}
    return partial(store.types[type_name], **fields)


def deserializer(channel: Channel) -> Callable[[bytes, str], Any]:
    """A function from a message's bytes and type to the message, or a ValueError."""
    if channel.encoding not in ("cdr", "ros1", ""):
        raise ValueError(f"its messages are {channel.encoding}: give a topic of ROS messages")
    ros1 = channel.encoding == "ros1"
    # The bag's own definition comes first, so that recordings outlive a change to kbf_msgs.
    is_standard = channel.type.startswith("sensor_msgs/")
    store = (None if is_standard else _embedded_types(channel)) or known_types(ros1)
    if channel.type not in store.types:
        raise ValueError(
            f"it has no usable definition of {channel.type}: "
            "convert it to mcap with ros2 bag convert"
        )
    return store.deserialize_ros1 if ros1 else store.deserialize_cdr


def _embedded_types(channel: Channel) -> Typestore | None:
    text, types = channel.definition, {}
    store = get_typestore(Stores.EMPTY)
    try:
        if channel.definition_encoding in ("ros1msg", "ros2msg") and text:
            types = get_types_from_msg(text, channel.type)
        elif channel.definition_encoding == "ros2idl":
            for part in filter(str.strip, re.split(r"={80}\nIDL: \S+\n", text)):
                types.update(get_types_from_idl(part))
        store.register(types)
    except TypesysError:
        return None
    return store if types else None
