"""The CameraInfo topic of one camera, which is looked for if it is not where it should be."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.node import Node
from sensor_msgs.msg import CameraInfo

from kbf_tracker.pipeline.camera_infos import Imager, choose_info_topic
from kbf_tracker.ros.runtime.sensor_topic import type_name

# Takes the name of a topic, and the handler of its messages.
Subscribe = Callable[[str, Callable[[Any], None]], object]

# For every topic that was just subscribed to to have its say.
_HEARING_SECONDS = 0.3


class InfoTopic:
    """Passes on to `take` the messages of the topic `name`."""

    def __init__(
        self,
        node: Node,
        subscribe: Subscribe,
        image_topic: str,
        name: str,
        take: Callable[[Any], None],
    ) -> None:
        self.name = name
        self._node, self._subscribe, self._take = node, subscribe, take
        self._image_topic = image_topic
        self._latest: dict[str, list[Any]] = {}
        self._subscribed_at = 0.0
        self._listen(name)

    @property
    def is_published(self) -> bool:
        return bool(self._node.count_publishers(self.name))

    def search(self, imager: Imager) -> None:
        """Turn to a topic in the node's namespace that fits. Call it until there is one."""
        namespace = self._node.get_namespace().rstrip("/") + "/"
        for name, types in self._node.get_topic_names_and_types():
            is_new = name.startswith(namespace) and name not in self._latest
            if is_new and type_name(CameraInfo) in types:
                self._listen(name)
        if time.monotonic() < self._subscribed_at + _HEARING_SECONDS:
            return
        chosen = choose_info_topic(self._image_topic, imager, self._latest)
        if chosen and chosen != self.name:
            self.name = chosen
            self._node.get_logger().info(
                f"taking the CameraInfo of {self._image_topic} from {chosen}"
            )
            self._take(*self._latest[chosen])

    def _listen(self, name: str) -> None:
        self._latest[name], self._subscribed_at = [], time.monotonic()
        self._subscribe(name, partial(self._on_message, name))

    def _on_message(self, name: str, message: Any) -> None:
        self._latest[name] = [message]
        if name == self.name:
            self._take(message)
