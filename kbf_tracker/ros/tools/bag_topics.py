"""What a bag holds beside its frames, on publishers: CameraInfo, depth, TF and detections."""

from typing import Any

import numpy as np
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from kbf_tracker.io.bags.reader import Record, Topic
from kbf_tracker.io.replay.inputs import Named, choose_inputs
from kbf_tracker.io.replay.offers import likeliest_depth
from kbf_tracker.io.replay.topics import INFO_TYPE, transform_topics
from kbf_tracker.io.sources.bag import BagSource, depth_topics
from kbf_tracker.pipeline.detection_messages import DETECTION_TYPES
from kbf_tracker.pipeline.settings import NodeSettings
from kbf_tracker.pipeline.topics import info_topic_beside
from kbf_tracker.ros.tracker.conversions import message_class, sequence

_QUEUE = 100
_DEPTH_QUEUE = 10


class BagTopics:
    """Each goes out under its recorded name, and where the tracker looks for it by default.

    That is beside `image` for the frames' CameraInfo, on `depth` and `depth_camera_info` for the
    likeliest depth, and on /tf and /tf_static for the TF of the frames' robot.
    """

    def __init__(self, node: Node, source: BagSource, image_topic: str) -> None:
        self._node = node
        self._publishers: dict[str, list[Any]] = {}
        self._latched: set[str] = set()
        bag, own = source.bag, source.topic
        inputs = choose_inputs(source, Named(likeliest_depth(source)), NodeSettings())
        for topic in bag.topics.values():
            if topic.type == INFO_TYPE:
                usual = [info_topic_beside(image_topic)] * (topic is inputs.info)
                usual += ["depth_camera_info"] * (topic is inputs.depth_info)
                self._offer(topic, [topic.name, *usual])
            elif topic.type in DETECTION_TYPES:
                self._offer(topic, [topic.name])
        for topic in (bag.topics[name] for name in depth_topics(bag) if name != own.name):
            self._offer(topic, [topic.name, *["depth"] * (topic is inputs.depth)], _DEPTH_QUEUE)
        transforms = transform_topics(bag, own.name)
        for topic, name in zip(transforms[:3], ("/tf", "/tf_static", "/tf_static"), strict=True):
            if topic:
                self._latched |= {topic.name} if name == "/tf_static" else set()
                self._offer(topic, [name], type_name="tf2_msgs/msg/TFMessage")
        self.topics = [bag.topics[name] for name in self._publishers]

    def publish(self, record: Record) -> None:
        """Send a message, unless nobody listens or ever will."""
        name = record.topic.name
        wanted = [
            one
            for one in self._publishers[name]
            if name in self._latched or one.get_subscription_count()
        ]
        try:
            message = _converted(record.read(), wanted[0].msg_type()) if wanted else None
        except (ValueError, AttributeError) as error:
            log = self._node.get_logger()
            log.warning(f"skipping a message on {name}: {error}", throttle_duration_sec=10)
            return
        for publisher in wanted:
            publisher.publish(message)

    def _offer(
        self, topic: Topic, names: list[str], queue: int = _QUEUE, type_name: str = ""
    ) -> None:
        try:
            kind = message_class(type_name or topic.type)
        except ImportError as error:
            self._node.get_logger().warning(f"not playing {topic.name}: {error}")
            return
        durability = "TRANSIENT_LOCAL" if topic.name in self._latched else "VOLATILE"
        qos = QoSProfile(depth=queue, durability=DurabilityPolicy[durability])
        resolved = sorted({self._node.resolve_topic_name(name) for name in names})
        self._publishers[topic.name] = [self._node.create_publisher(kind, n, qos) for n in resolved]


def _converted(recorded: Any, message: Any) -> Any:
    """Fill a message of rclpy's from one of rosbags'."""
    for name in message.get_fields_and_field_types():
        # ROS 1 wrote CameraInfo's matrices in capitals.
        value = getattr(recorded, name if hasattr(recorded, name) else name.upper())
        if hasattr(value, "__msgtype__"):
            _converted(value, getattr(message, name))
        elif isinstance(value, np.ndarray):
            is_fixed = isinstance(getattr(message, name), np.ndarray)
            setattr(message, name, value.copy() if is_fixed else sequence(value))
        elif isinstance(value, list) and value and hasattr(value[0], "__msgtype__"):
            kind = message_class(value[0].__msgtype__)
            setattr(message, name, [_converted(item, kind()) for item in value])
        else:
            setattr(message, name, value)
    return message
