"""Arrays as ROS's standard messages, in the classes of either rclpy or rosbags."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.pipeline.stamps import NANOSECONDS

# The variance of an angle about which nothing is known.
_UNIFORM_ANGLE = np.pi**2 / 3


def with_unknown_rotation(linear: Array) -> Array:
    """The covariance of a pose or a twist from that of its linear part: (3, 3) -> (36,)."""
    covariance = np.diag(np.full(6, _UNIFORM_ANGLE))
    covariance[:3, :3] = linear
    return covariance.ravel()


class StandardMessages:
    """`message_class` takes a type name such as kbf_msgs/msg/Track.

    `sequence` turns a flat array into whatever those classes want in a field of unbounded length.
    """

    def __init__(
        self, message_class: Callable[[str], Any], sequence: Callable[[Array], Any] = np.asarray
    ) -> None:
        self._class = message_class
        self._sequence = sequence

    def make(self, type_name: str, /, **fields: Any) -> Any:
        return self._class(type_name)(**fields)

    def flat(self, values: Array, kind: type = np.float64) -> Any:
        return self._sequence(np.asarray(values, kind).ravel())

    def header(self, stamp: int, frame_id: str) -> Any:
        """From nanoseconds."""
        seconds, nanoseconds = divmod(stamp, NANOSECONDS)
        time = self.make("builtin_interfaces/msg/Time", sec=seconds, nanosec=nanoseconds)
        return self.make("std_msgs/msg/Header", stamp=time, frame_id=frame_id)

    def points(self, rows: Array) -> list[Any]:
        point = self._class("geometry_msgs/msg/Point")
        return [point(x=x, y=y, z=z) for x, y, z in rows.tolist()]

    def point(self, values: Array) -> Any:
        return self.points(values[None])[0]

    def vector(self, values: Array) -> Any:
        x, y, z = values.tolist()
        return self.make("geometry_msgs/msg/Vector3", x=x, y=y, z=z)

    def pose(self, position: Array, quaternion: Sequence[float] = (0.0, 0.0, 0.0, 1.0)) -> Any:
        turn = self._quaternion(quaternion)
        return self.make("geometry_msgs/msg/Pose", position=self.point(position), orientation=turn)

    def link(self, header: Any, child: str, place: Array, quaternion: Sequence[float]) -> Any:
        """A TransformStamped."""
        shift, turn = self.vector(place), self._quaternion(quaternion)
        pose = self.make("geometry_msgs/msg/Transform", translation=shift, rotation=turn)
        kind = "geometry_msgs/msg/TransformStamped"
        return self.make(kind, header=header, child_frame_id=child, transform=pose)

    def image(self, header: Any, pixels: Array) -> Any:
        """From uint8 BGR or grey."""
        return self.make(
            "sensor_msgs/msg/Image",
            header=header,
            height=pixels.shape[0],
            width=pixels.shape[1],
            encoding="bgr8" if pixels.ndim == 3 else "mono8",
            step=pixels[0].size,
            data=self.flat(pixels, np.uint8),
        )

    def _quaternion(self, parts: Sequence[float]) -> Any:
        x, y, z, w = parts
        return self.make("geometry_msgs/msg/Quaternion", x=x, y=y, z=z, w=w)
