"""Arrays and locations as standard messages."""

import importlib
from array import array
from functools import cache
from typing import Any

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point, PoseWithCovarianceStamped, Vector3
from sensor_msgs.msg import Image
from std_msgs.msg import Header

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.space.location import Location
from kbf_tracker.io.bags.messages import Messages
from kbf_tracker.pipeline.stamps import NANOSECONDS

# The variance of an angle about which nothing is known.
_UNIFORM_ANGLE = np.pi**2 / 3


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


def image_message(header: Header, image: Array) -> Image:
    """From uint8 BGR or grey."""
    return Image(
        header=header,
        height=image.shape[0],
        width=image.shape[1],
        encoding="bgr8" if image.ndim == 3 else "mono8",
        step=image[0].size,
        data=sequence(image),
    )


def point_message(values: Array) -> Point:
    x, y, z = values.tolist()
    return Point(x=x, y=y, z=z)


def vector_message(values: Array) -> Vector3:
    x, y, z = values.tolist()
    return Vector3(x=x, y=y, z=z)


def with_unknown_rotation(linear: Array) -> Array:
    """The covariance of a pose or a twist from that of its linear part: (3, 3) -> (36,)."""
    covariance = np.diag(np.full(6, _UNIFORM_ANGLE))
    covariance[:3, :3] = linear
    return covariance.ravel()


def pose_message(header: Header, location: Location) -> PoseWithCovarianceStamped:
    """The position, with the identity for the orientation, which is not estimated."""
    message = PoseWithCovarianceStamped(header=header)
    message.pose.pose.position = point_message(location.position)
    message.pose.covariance = with_unknown_rotation(location.covariance)
    return message
