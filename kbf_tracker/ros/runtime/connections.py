"""A node's publishers, subscriptions, services and timers that end together."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import Any

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.qos import QoSProfile

from kbf_tracker.ros.runtime.sensor_topic import SensorTopic

_QUEUE = 10


class Connections(ExitStack):
    """`close` destroys everything that was made through it."""

    def __init__(self, node: Node) -> None:
        super().__init__()
        self.node = node
        self.log = node.get_logger()
        self._sensors: list[SensorTopic] = []

    def publisher(self, kind: type, topic: str, qos: QoSProfile | int = _QUEUE) -> Any:
        publisher = self.node.create_publisher(kind, topic, qos)
        self.callback(self.node.destroy_publisher, publisher)
        return publisher

    def subscription(
        self, kind: type, topic: str, handler: Callable[[Any], None], qos: QoSProfile | int = _QUEUE
    ) -> None:
        subscription = self.node.create_subscription(kind, topic, handler, qos)
        self.callback(self.node.destroy_subscription, subscription)

    def sensor(
        self,
        kinds: Sequence[type],
        topic: str,
        handler: Callable[[Any], None],
        latched: bool = False,
    ) -> SensorTopic:
        """A topic that is subscribed to from the next `adapt` on."""
        sensor = SensorTopic(self.node, topic, kinds, handler, latched)
        self._sensors.append(sensor)
        self.callback(self._sensors.remove, sensor)
        self.callback(sensor.close)
        return sensor

    def adapt(self, reliability: str = "auto") -> None:
        """Match every sensor topic to its publishers."""
        for sensor in self._sensors:
            sensor.adapt(reliability)

    def service(self, kind: type, name: str, handler: Callable[[Any, Any], Any]) -> None:
        self.callback(self.node.destroy_service, self.node.create_service(kind, name, handler))

    def timer(self, seconds: float, handler: Callable[[], None]) -> None:
        """It runs on while simulated time stands still."""
        timer = self.node.create_timer(
            seconds, handler, clock=Clock(clock_type=ClockType.STEADY_TIME)
        )
        self.callback(self.node.destroy_timer, timer)
