"""Arrays and locations as standard messages."""

import importlib
from array import array
from functools import cache
from typing import Any

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import PoseWithCovarianceStamped
from std_msgs.msg import Header

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.space.location import Location
from kbf_tracker.io.bags.messages import Messages
from kbf_tracker.io.bags.standard_messages import with_unknown_rotation
from kbf_tracker.pipeline.stamps import NANOSECONDS


def sequence(values: Array) -> array:
    """The one kind of sequence that rclpy takes without checking each item."""
    items = array(values.dtype.char)
    items.frombytes(np.ascontiguousarray(values).reshape(-1).view(np.uint8).data)
    return items


@cache
def message_class(type_name: str) -> Any:
    """From a name such as sensor_msgs/msg/Image, or an ImportError."""
    package, _, name = type_name.split("/")
    return getattr(importlib.import_module(f"{package}.msg"), name)


MESSAGES = Messages(message_class, sequence)


def time_message(stamp: int) -> Time:
    """From nanoseconds."""
    seconds, nanoseconds = divmod(stamp, NANOSECONDS)
    return Time(sec=seconds, nanosec=nanoseconds)


image_message, point_message, vector_message = MESSAGES.image, MESSAGES.point, MESSAGES.vector


def pose_message(header: Header, location: Location) -> PoseWithCovarianceStamped:
    """The position, with the identity for the orientation, which is not estimated."""
    message = PoseWithCovarianceStamped(header=header)
    message.pose.pose.position = point_message(location.position)
    message.pose.covariance = with_unknown_rotation(location.covariance)
    return message
