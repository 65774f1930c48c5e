"""A subscription that takes the type and the quality of service of whoever publishes."""

from collections.abc import Callable, Sequence
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

try:
    from rclpy.event_handler import SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks  # type: ignore[no-redef]

# Messages wait here to be counted; only the newest is handled.
_QUEUE = 10
# Video packets are small and none may be lost, so their queue holds ten seconds of them.
_VIDEO_QUEUE = 300
_VIDEO_CARRIERS = ("CompressedImage", "CompressedVideo", "FFMPEGPacket")


def type_name(kind: type) -> str:
    """Such as sensor_msgs/msg/Image."""
    return f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}"


class SensorTopic:
    """Hands the newest message to `handler`, and counts the older ones in `dropped`.

    `kinds` are the message classes that it may carry, the likeliest first. A reliable subscription
    hears nothing from a best-effort publisher, and a best-effort one loses most large images, so
    call `adapt` regularly. With `latched`, a message published once before now arrives too.
    Set `on_dropped` to see the older messages as well, in order.
    """

    def __init__(
        self,
        node: Node,
        name: str,
        kinds: Sequence[type],
        handler: Callable[[Any], None],
        latched: bool = False,
    ) -> None:
        self.name = node.resolve_topic_name(name)
        self.dropped = 0
        self.on_dropped: Callable[[Any], None] | None = None
        self._node = node
        self._kinds = {type_name(kind): kind for kind in kinds}
        self._handler = handler
        self._latched = latched
        self._is_first = True
        self._choice = kinds[0], ReliabilityPolicy.RELIABLE, DurabilityPolicy.VOLATILE
        self._subscription: Any = None

    def adapt(self, reliability: str = "auto") -> None:
        """Subscribe, or subscribe afresh if the publishers now need something else."""
        kind, reliable, durable = self._needed() or self._choice
        if reliability != "auto":
            reliable = ReliabilityPolicy[reliability.upper()]
        if self._subscription is None or (kind, reliable, durable) != self._choice:
            self.close()
            self._choice = kind, reliable, durable
            self._subscription = self._node.create_subscription(
                kind,
                self.name,
                self._handle_newest,
                QoSProfile(depth=self._queue(), reliability=reliable, durability=durable),
                # The stock warning of a mismatch would be untrue a moment later.
                event_callbacks=SubscriptionEventCallbacks(use_default_callbacks=False),
            )

    def poll(self) -> None:
        """Handle what has arrived now, ahead of the executor."""
        if (message := self._take()) is not None:
            self._handle_newest(message)

    def close(self) -> None:
        if self._subscription is not None:
            self._node.destroy_subscription(self._subscription)
            self._subscription = None

    def _queue(self) -> int:
        may_be_video = self._choice[0].__name__ in _VIDEO_CARRIERS
        return _VIDEO_QUEUE if may_be_video and self.on_dropped else _QUEUE

    def _needed(self) -> tuple[type, Any, Any] | None:
        everyone = self._node.get_publishers_info_by_topic(self.name)
        publishers = [one for one in everyone if one.topic_type in self._kinds]
        if not publishers:
            return None
        offers = [one.qos_profile for one in publishers]
        reliable = all(qos.reliability == ReliabilityPolicy.RELIABLE for qos in offers)
        durable = all(qos.durability == DurabilityPolicy.TRANSIENT_LOCAL for qos in offers)
        return (
            self._kinds[publishers[0].topic_type],
            ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT,
            DurabilityPolicy["TRANSIENT_LOCAL" if durable and self._latched else "VOLATILE"],
        )

    def _handle_newest(self, message: Any) -> None:
        # The very first frame is never skipped: the initial boxes belong to it.
        for _ in range(0 if self._is_first else self._queue()):
            if (newer := self._take()) is None:
                break
            if self.on_dropped:
                self.on_dropped(message)
            message = newer
            self.dropped += 1
        self._is_first = False
        self._handler(message)

    def _take(self) -> Any:
        """The next waiting message, if any, as the executor would take it."""
        with self._subscription.handle:
            taken = self._subscription.handle.take_message(self._choice[0], False)
        return taken and taken[0]
