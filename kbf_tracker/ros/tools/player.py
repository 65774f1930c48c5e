"""A node that plays a bag, a video or a folder of frames as a camera."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from rclpy.node import Node
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Image
from std_msgs.msg import Header

from kbf_tracker.core.parameters import Settings, describe, parameter
from kbf_tracker.io.sources import Frame, open_source
from kbf_tracker.pipeline.stamps import to_seconds
from kbf_tracker.pipeline.threads import limit_threads
from kbf_tracker.ros.runtime import parameters
from kbf_tracker.ros.runtime.spinning import Spin, spinning
from kbf_tracker.ros.tracker.conversions import image_message, time_message

_QUEUE = 10
# One side of a connection learns of it a moment before the other.
_SETTLING_SECONDS = 0.5
_LONGEST_PAUSE = 1.0
# A window subscribes a moment before it is on the screen.
_OPENING_SECONDS, _VIEWER_SECONDS = 1.5, 30.0


@dataclass(frozen=True)
class PlayerSettings(Settings):
    source: str = parameter("", "A bag, a video or a folder of frames.")
    topic: str = parameter("", "The bag's image topic, if it has several.")
    speed: float = parameter(1.0, "Multiple of the recorded rate.", low=0.01, high=1000)
    loop: bool = parameter(False, "Start again at the end.")
    viewers: int = parameter(0, "Windows on the tracker's overlay to wait for.", low=0, high=100)


class Player:
    """Publishes frames on `image` with their own stamps, and those stamps on /clock."""

    def __init__(self, node: Node, spin: Spin) -> None:
        self._node, self._spin = node, spin
        self._others: Any = None
        self._images = node.create_publisher(Image, "image", _QUEUE)
        self._clock = node.create_publisher(Clock, "/clock", _QUEUE)

    def include_topics_of(self, source: Any) -> None:
        """If the source is a bag, also play its CameraInfo, depth, TF and detections."""
        if hasattr(source, "bag"):
            from kbf_tracker.ros.tools.bag_topics import BagTopics

            self._others = BagTopics(self._node, source, self._images.topic_name)

    def has_listener(self) -> bool:
        return self._images.get_subscription_count() > 0

    def wait_for_viewers(self, count: int) -> None:
        """Until so many windows show the tracker's overlay, or it seems that they never will."""
        node, log = self._node, self._node.get_logger()
        overlay = node.resolve_topic_name("kbf_tracker/overlay")
        log.info(f"waiting for a window on {overlay}")
        if self._spin(_VIEWER_SECONDS, lambda: node.count_subscribers(overlay) >= count):
            self._spin(_OPENING_SECONDS)
        else:
            log.warning(f"still waiting after {_VIEWER_SECONDS:.0f} s, so playing without one")

    def send(self, frame: Frame) -> None:
        header = Header(stamp=time_message(frame.stamp), frame_id=frame.frame_id)
        self._clock.publish(Clock(clock=header.stamp))
        self._images.publish(image_message(header, frame.image))

    def play(self, source: Any, speed: float) -> Iterator[Frame]:
        """Each frame once it is sent. The first, which has the boxes, waits for a subscriber."""
        self._spin(until=self.has_listener)
        self._spin(_SETTLING_SECONDS)
        due, previous = time.monotonic(), None
        for frame in source.replay(self._others.topics) if self._others else source:
            if not isinstance(frame, Frame):
                self._others.publish(frame)
                continue
            if previous is not None:
                step = to_seconds(frame.stamp - previous)
                due += (min(step, _LONGEST_PAUSE) if step > 0 else 1 / source.rate) / speed
            # Time lost to a stall is not made up in a burst.
            due = max(due, time.monotonic())
            self._spin(due - time.monotonic())
            self.send(frame)
            previous = frame.stamp
            yield frame


def main() -> None:
    limit_threads()
    node = Node("kbf_player")
    with spinning(node) as spin:
        values = parameters.declare(node, describe(PlayerSettings), read_only=True)
        settings = PlayerSettings(**values)
        if not settings.source:
            raise ValueError("there is nothing to play: add --ros-args -p source:=PATH")
        source = open_source(settings.source, settings.topic or None)
        player, log = Player(node, spin), node.get_logger()
        player.include_topics_of(source)
        if settings.viewers:
            player.wait_for_viewers(settings.viewers)
        log.info(f"playing {source.name} once {node.resolve_topic_name('image')} has a subscriber")
        while True:
            count = sum(1 for _ in player.play(source, settings.speed))
            if not settings.loop:
                break
        # Leaving at once would take the last frame along.
        spin(_SETTLING_SECONDS)
        log.info(f"the recording has ended: played {count} frames")
