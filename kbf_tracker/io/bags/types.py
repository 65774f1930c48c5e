"""Message types without ROS: the standard ones, kbf_msgs, and those that a bag defines."""

from functools import cache

from rosbags.interfaces import MessageDefinition, MessageDefinitionFormat
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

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


def types_for(name: str, definition: MessageDefinition, ros1: bool) -> Typestore:
    """A store that can read one topic, whatever the other topics of its bag hold.

    The bag's own definition comes first, so that recordings outlive a change to kbf_msgs.
    """
    embedded = definition.format == MessageDefinitionFormat.MSG and definition.data
    if embedded and not name.startswith("sensor_msgs/"):
        store = get_typestore(Stores.EMPTY)
        store.register(get_types_from_msg(definition.data, name))
        return store
    if name not in known_types(ros1).types:
        raise ValueError(
            f"it has no definition of {name}: convert it to mcap with ros2 bag convert"
        )
    return known_types(ros1)
