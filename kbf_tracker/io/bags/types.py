"""Message types without ROS: the standard ones, kbf_msgs, and those that a bag defines."""

import re
from collections.abc import Callable
from functools import cache
from typing import Any

from rosbags.typesys import (
    Stores,
    TypesysError,
    get_types_from_idl,
    get_types_from_msg,
    get_typestore,
)
from rosbags.typesys.store import Typestore

from kbf_tracker.io.bags.storage import Channel
from kbf_tracker.io.messages import message_definitions

# Humble's sqlite3 bags embed no definitions, so those of other packages' images are listed here.
_FOXGLOVE_FIELDS = "builtin_interfaces/Time timestamp, string frame_id, uint8[] data, string format"
_IMAGE_FIELDS = {
    "foxglove_msgs/msg/CompressedImage": _FOXGLOVE_FIELDS,
    "foxglove_msgs/msg/CompressedVideo": _FOXGLOVE_FIELDS,
    "ffmpeg_image_transport_msgs/msg/FFMPEGPacket": "std_msgs/Header header, int32 width, "
    "int32 height, string encoding, uint64 pts, uint8 flags, bool is_bigendian, uint8[] data",
}


@cache
def known_types(ros1: bool = False) -> Typestore:
    """The standard messages, and for ROS 2 also kbf_msgs and those of video."""
    if ros1:
        return get_typestore(Stores.ROS1_NOETIC)
    store, ours = get_typestore(Stores.ROS2_HUMBLE), {}
    images = {name: fields.replace(", ", "\n") for name, fields in _IMAGE_FIELDS.items()}
    for name, text in (images | message_definitions()).items():
        ours.update(get_types_from_msg(text, name))
    store.register(ours)
    return store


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
