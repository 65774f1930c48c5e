"""The node's subscriptions to TF, which are made only once they are needed."""

from collections.abc import Callable
from functools import partial

from rclpy.qos import DurabilityPolicy, QoSProfile

from kbf_tracker.pipeline.stream import Pipeline
from kbf_tracker.ros.runtime.connections import Connections
from kbf_tracker.ros.runtime.sensor_topic import type_name
from kbf_tracker.ros.tracker.objects import TFMessage

# As in tf2's listener.
_STATIC = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class TransformTopics:
    """/tf and /tf_static, and `shared_tf_static` for what a robot in a namespace shares.

    `beside` subscribes to a topic that accompanies the images, and `timed` wraps any other handler.
    """

    def __init__(
        self,
        connections: Connections,
        beside: Callable[..., object],
        pipeline: Pipeline,
        timed: Callable[[Callable[..., None]], Callable[..., None]],
    ) -> None:
        self._connections, self._beside = connections, beside
        self._pipeline, self._timed = pipeline, timed
        self._read: set[str] = set()

    def listen(self, with_moving: bool) -> None:
        """To the static transforms, and if wanted to the moving ones too. Call it regularly."""
        pipeline, node = self._pipeline, self._connections.node
        if TFMessage is None:
            if with_moving:
                pipeline.watches["TF"].warn("no transforms", "install ros-$ROS_DISTRO-tf2-msgs")
            return
        self._listen_to_static("/tf_static", is_shared=False)
        if node.resolve_topic_name("shared_tf_static") == "/tf_static":
            self._listen_to_static("shared_tf_static", is_shared=True)
        if with_moving and self._is_new("/tf"):
            self._beside([TFMessage], "/tf", pipeline.add_transforms)
        if with_moving and (pipeline.depth.lacks_transform or not pipeline.odometry.was_used):
            pipeline.odometry.unread_topics = sorted(
                name
                for name, types in node.get_topic_names_and_types()
                if type_name(TFMessage) in types and name not in self._read
            )

    def _listen_to_static(self, name: str, is_shared: bool) -> None:
        if self._is_new(name):
            add = partial(self._pipeline.add_transforms, is_static=True, is_shared=is_shared)
            self._connections.subscription(TFMessage, name, self._timed(add), _STATIC)

    def _is_new(self, name: str) -> bool:
        """Whether a topic is not read yet. From now on it counts as read."""
        topic = self._connections.node.resolve_topic_name(name)
        is_new = topic not in self._read
        self._read.add(topic)
        return is_new
