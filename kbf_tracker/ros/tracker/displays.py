"""The topics for RViz, each built only while somebody listens."""

import time
from collections.abc import Callable
from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import Image, PointCloud2
from visualization_msgs.msg import MarkerArray

from kbf_tracker.io.bags.drawings import Drawings
from kbf_tracker.pipeline.frame import Result
from kbf_tracker.pipeline.session import Session
from kbf_tracker.ros.runtime.connections import Connections
from kbf_tracker.ros.tracker.conversions import MESSAGES
from kbf_tracker.ros.tracker.objects import TFMessage

_LARGE_MESSAGE_QUEUE = 2
_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
# After so long without a frame, none can be relied on to show a change.
_PAUSE_SECONDS = 0.5


class Displays:
    """`frame_prefix` is what the names of the node's TF frames start with."""

    def __init__(self, connections: Connections, frame_prefix: str) -> None:
        self._connections, self._frame_prefix = connections, frame_prefix
        self._drawings = Drawings(MESSAGES)
        self._markers = connections.publisher(MarkerArray, "~/markers")
        self._particles, self._picture, self._overlay = (
            connections.publisher(kind, name, _LARGE_MESSAGE_QUEUE)
            for kind, name in (
                (PointCloud2, "~/particle_cloud"),
                (PointCloud2, "~/picture"),
                (Image, "~/overlay"),
            )
        )
        self._static: Any = None
        self._view: Any = None
        self._shown: Result | None = None
        self._shown_at, self._audience = 0.0, self._listeners()

    def show(self, result: Result) -> None:
        self._shown, self._shown_at, self._audience = result, time.monotonic(), self._listeners()
        if self._markers.get_subscription_count() or self._picture.get_subscription_count():
            self._offer_view(result)
        for publisher, draw in self._outputs():
            if publisher.get_subscription_count():
                publisher.publish(draw(result))

    def refresh(self, session: Session) -> None:
        """While the camera is paused, draw its last frame anew for a change or a new listener."""
        shown = self._shown
        if shown is None or time.monotonic() < self._shown_at + _PAUSE_SECONDS:
            return
        audience, before = self._listeners(), self._audience
        self._audience = audience
        if not any(audience):
            return
        now = shown._replace(tracks=session.tracker.tracks, followed=session.followed)
        if _gist(now) != _gist(shown) or any(map(int.__gt__, audience, before)):
            self.show(now)

    def withdraw(self) -> None:
        """Take the drawings out of RViz, which would otherwise show the last ones for ever."""
        shown, self._shown, self._drawings = self._shown, None, Drawings(MESSAGES)
        if shown is not None:
            self._markers.publish(self._drawings.no_markers(shown))
            for publisher in (self._particles, self._picture):
                publisher.publish(self._drawings.particle_cloud(shown._replace(tracks=[])))

    def _outputs(self) -> list[tuple[Any, Callable[[Result], Any]]]:
        return [
            (self._markers, self._drawings.markers),
            (self._particles, self._drawings.particle_cloud),
            (self._picture, self._drawings.picture),
            (self._overlay, self._drawings.overlay),
        ]

    def _listeners(self) -> list[int]:
        return [publisher.get_subscription_count() for publisher, _ in self._outputs()]

    def _offer_view(self, result: Result) -> None:
        """Hang RViz's Fixed Frame on the camera, whatever that is called and whenever it comes."""
        link = self._drawings.view_link(result, self._frame_prefix)
        view = link.header.frame_id, link.transform
        if TFMessage is None or view == self._view:
            return
        self._static = self._static or self._connections.publisher(
            TFMessage, "/tf_static", _LATCHED
        )
        self._static.publish(TFMessage(transforms=[link]))
        self._view = view


def _gist(result: Result) -> object:
    return result.followed, [(track.id, track.box) for track in result.tracks]
