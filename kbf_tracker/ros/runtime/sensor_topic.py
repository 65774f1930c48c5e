"""A subscription that takes the type and the quality of service of whoever publishes."""

import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription

from kbf_tracker.ros.runtime.handover import Handover

try:
    from rclpy.event_handler import SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks  # type: ignore[no-redef]

# Messages wait here to be counted; only the newest is handled.
_QUEUE = 10
# Video packets and transforms are small and none may be lost, so their queue is long.
_LONG_QUEUE = 300
_SMALL_KINDS = ("CompressedImage", "CompressedVideo", "FFMPEGPacket", "TFMessage")
# Enough for a publisher to learn of a new subscription.
_HANDOVER_SECONDS = 2.0


def type_name(kind: type) -> str:
    """Such as sensor_msgs/msg/Image."""
    return f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}"


class _Choice(NamedTuple):
    kind: type
    reliability: Any = ReliabilityPolicy.BEST_EFFORT
    durability: Any = DurabilityPolicy.VOLATILE


class SensorTopic:
    """Hands the newest message to `handler`, and counts the older ones in `dropped`.

    `kinds` are the message classes that it may carry, the likeliest first. With `latched`, a
    message published once before now arrives too. Set `on_dropped` to see the older messages as
    well, in order. `lost` counts those that the middleware knows to have been lost on the way,
    and `missed_at_start` those sent before the first one arrived, which Humble cannot tell.

    Call `adapt` regularly. A reliable subscription makes a best-effort publisher warn, and a
    best-effort one loses most large images. So it is best effort while nobody publishes, and
    becomes reliable if it can. For a moment both exist, so that the change loses nothing.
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
        self.dropped = self.lost = self.missed_at_start = 0
        self.on_dropped: Callable[[Any], None] | None = None
        self._node = node
        self._kinds = {type_name(kind): kind for kind in kinds}
        self._handler = handler
        self._latched = latched
        self._is_first, self._first_number = True, 0
        self._choice = _Choice(kinds[0])
        # The newest is last. The one before it, if any, is being replaced.
        self._subscriptions: dict[_Choice, Any] = {}
        self._changed = self._last_offer = 0.0
        self._handover = Handover(_QUEUE)

    def adapt(self, reliability: str = "auto") -> None:
        """Subscribe, or subscribe afresh if the publishers now need something else."""
        choice = self._needed()
        if reliability != "auto":
            choice = choice._replace(reliability=ReliabilityPolicy[reliability.upper()])
        is_new = choice != self._choice or not self._subscriptions
        is_overdue = time.monotonic() > self._changed + _HANDOVER_SECONDS
        if is_new or is_overdue or self._handover.is_done:
            # One process cannot have two types on a topic.
            self._close_all_but(1 if choice.kind is self._choice.kind else 0)
        if is_new:
            self._choice, self._changed = choice, time.monotonic()
            self._handover = Handover(self._queue())
            self._subscriptions[choice] = self._subscribe()

    def poll(self) -> None:
        """Handle what has arrived now, ahead of the executor."""
        self._handle_newest(self._waiting())

    def close(self) -> None:
        while self._subscriptions:
            self._node.destroy_subscription(self._subscriptions.popitem()[1])

    def _close_all_but(self, count: int) -> None:
        for choice in list(self._subscriptions)[: max(0, len(self._subscriptions) - count)]:
            self.poll()
            self._node.destroy_subscription(self._subscriptions.pop(choice))

    def _subscribe(self) -> Any:
        kind, reliability, durability = choice = self._choice
        qos = QoSProfile(depth=self._queue(), reliability=reliability, durability=durability)

        def on_message(message: Any, info: Any) -> None:
            self._handle_newest(self._waiting((choice, (message, info))))

        gives_info = hasattr(Subscription, "CallbackType")
        callback = on_message if gives_info else partial(on_message, info={})
        subscribe = partial(self._node.create_subscription, kind, self.name, callback, qos)
        # The stock warning of a mismatch would be untrue a moment later.
        events = partial(SubscriptionEventCallbacks, use_default_callbacks=False)
        try:
            return subscribe(event_callbacks=events(message_lost=self._count_lost))
        except RuntimeError:  # Not every middleware has that event.
            return subscribe(event_callbacks=events())

    def _count_lost(self, status: Any) -> None:
        self.lost += status.total_count_change

    def _queue(self) -> int:
        is_small = self._choice.kind.__name__ in _SMALL_KINDS
        return _LONG_QUEUE if is_small and self.on_dropped else _QUEUE

    def _needed(self) -> _Choice:
        everyone = self._node.get_publishers_info_by_topic(self.name)
        publishers = [one for one in everyone if one.topic_type in self._kinds]
        if not publishers:
            is_gone = time.monotonic() > self._last_offer + _HANDOVER_SECONDS
            return _Choice(self._choice.kind) if is_gone else self._choice
        self._last_offer, offers = time.monotonic(), [one.qos_profile for one in publishers]
        reliable = all(qos.reliability == ReliabilityPolicy.RELIABLE for qos in offers)
        durable = all(qos.durability == DurabilityPolicy.TRANSIENT_LOCAL for qos in offers)
        return _Choice(
            self._kinds[publishers[0].topic_type],
            ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT,
            DurabilityPolicy["TRANSIENT_LOCAL" if durable and self._latched else "VOLATILE"],
        )

    def _handle_newest(self, messages: list[Any]) -> None:
        newest = None
        for message in messages:
            if self._is_first:
                # The very first frame is never skipped: the initial boxes belong to it.
                self._is_first = False
                self._handler(message)
                continue
            if newest is not None:
                self.dropped += 1
                if self.on_dropped:
                    self.on_dropped(newest)
            newest = message
        if newest is not None:
            self._handler(newest)

    def _waiting(self, taken: tuple[Any, Any] = (None, None)) -> list[Any]:
        """The messages that have arrived, each once. The executor may have `taken` the first."""
        old: list[Any] = []
        new: list[Any] = []
        # The new one is read first, so that whatever precedes its messages is in the old one.
        for choice, subscription in reversed(self._subscriptions.items()):
            messages = new if choice == self._choice else old
            if choice == taken[0]:
                messages.append(self._noted(*taken[1]))
            for _ in range(self._queue()):
                with subscription.handle:
                    found = subscription.handle.take_message(choice.kind, False)
                if found is None:
                    break
                messages.append(self._noted(*found))
        return self._handover.merge(old, new)

    def _noted(self, message: Any, info: Any) -> Any:
        if self._is_first and (number := info.get("publication_sequence_number")):
            self._first_number = min(self._first_number or number, number)
            self.missed_at_start = self._first_number - 1
        return message
