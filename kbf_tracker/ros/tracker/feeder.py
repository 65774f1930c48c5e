"""The camera's topics go into the pipeline, and its results go to the outputs."""

import time
from collections.abc import Callable
from functools import partial
from itertools import count
from typing import Any

from rclpy.clock import Clock, ClockType
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import CameraInfo, CompressedImage, Image

from kbf_tracker.pipeline.frame import Frame, Result
from kbf_tracker.pipeline.optics import info_topic_beside
from kbf_tracker.pipeline.session import Session
from kbf_tracker.pipeline.stamps import to_seconds
from kbf_tracker.pipeline.stream import PATIENCE, Pipeline
from kbf_tracker.ros.runtime.connections import Connections
from kbf_tracker.ros.runtime.sensor_topic import SensorTopic
from kbf_tracker.ros.tracker.bridge import Decoder, image_kinds
from kbf_tracker.ros.tracker.detections import detector_kinds
from kbf_tracker.ros.tracker.diagnostics import Diagnostics
from kbf_tracker.ros.tracker.objects import TFMessage, frame_prefix
from kbf_tracker.ros.tracker.optics import View
from kbf_tracker.ros.tracker.outputs import Outputs

# As in tf2's listener.
_STATIC_TRANSFORMS = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Feeder:
    """Listens to `image`, `camera_info` (beside it, unless remapped), `depth` and `~/detector`.

    With a fixed frame it also listens to /tf and /tf_static.
    """

    def __init__(
        self, connections: Connections, session: Session, decode: Decoder, outputs: Outputs
    ) -> None:
        node = self._node = connections.node
        self.latest_view: View | None = None
        self._decode, self._outputs = decode, outputs
        self._numbers = count()
        self._busy_since = 0.0
        self._connections, self._session = connections, session
        self._hears_transforms = False

        kinds = image_kinds(node.resolve_topic_name("image"))
        self.images = connections.sensor(kinds, "image", self._on_image)
        self.images.on_dropped = decode.skip
        self._diagnostics = Diagnostics(connections, session, self.images)
        warn = self._diagnostics.warn
        pipeline = self._pipeline = Pipeline(session, self._publish, warn, self.images.name)
        pipeline.odometry.own_prefix = frame_prefix(node.get_fully_qualified_name())

        unmapped = node.resolve_topic_name("camera_info", only_expand=True)
        is_remapped = node.resolve_topic_name("camera_info") != unmapped
        info = "camera_info" if is_remapped else info_topic_beside(self.images.name)
        on_info, on_depth = self._timed(pipeline.add_calibration), self._timed(pipeline.add_depth)
        self._beside_images: list[SensorTopic] = []
        self._infos = self._beside([CameraInfo], info, on_info, latched=True)
        self._depths = self._beside([Image, CompressedImage], "depth", on_depth)
        if detectors := detector_kinds():
            self._beside(detectors, "~/detector", pipeline.add_detections)

        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._deadline = node.create_timer(
            to_seconds(PATIENCE), self._timed(self._stop_waiting), clock=steady
        )
        connections.callback(node.destroy_timer, self._deadline)

    def adapt(self) -> None:
        """Match the subscriptions to the parameters and to the publishers."""
        settings = self._session.settings
        if settings.fixed_frame and not self._hears_transforms:
            self._listen_to_transforms()
        self._connections.adapt(settings.reliability)

    def _listen_to_transforms(self) -> None:
        if TFMessage is None:
            self._diagnostics.warn("no transforms", "install ros-$ROS_DISTRO-tf2-msgs")
            return
        self._hears_transforms, add = True, self._pipeline.add_transforms
        self._beside([TFMessage], "/tf", self._timed(add))
        on_static = self._timed(partial(add, is_static=True))
        self._connections.subscription(TFMessage, "/tf_static", on_static, _STATIC_TRANSFORMS)
        self._outputs.offer_transforms()

    def _beside(
        self, kinds: list[type], name: str, handler: Callable[[Any], None], latched: bool = False
    ) -> SensorTopic:
        """A topic that accompanies the images. Each of its messages is handled."""
        topic = self._connections.sensor(kinds, name, handler, latched)
        topic.on_dropped = handler
        self._beside_images.append(topic)
        return topic

    def _on_image(self, message: Any) -> None:
        # The executor hands over images first, even if other messages came before them.
        for topic in self._beside_images:
            topic.poll()
        self._busy_since, number = time.perf_counter(), next(self._numbers)
        try:
            if (picture := self._decode(message)) is None:
                return
            frame = Frame(picture.pixels(), picture.stamp, picture.frame_id, number)
        except ValueError as error:
            self._diagnostics.count_bad_frame(error)
            return
        optics = self._pipeline.optics
        optics.infos.is_announced = bool(self._node.count_publishers(self._infos.name))
        optics.depths.is_announced = bool(self._node.count_publishers(self._depths.name))
        self._pipeline.add_frame(frame)
        if self._pipeline.is_waiting:
            self._deadline.reset()

    def _stop_waiting(self) -> None:
        self._deadline.cancel()
        for topic in self._beside_images:
            topic.poll()
        self._pipeline.flush()

    def _publish(self, result: Result) -> None:
        view = self.latest_view = View.of(result)
        self._outputs.publish(view)
        self._diagnostics.count_frame(result, time.perf_counter() - self._busy_since)
        self._busy_since = time.perf_counter()

    def _timed(self, action: Callable[..., None]) -> Callable[..., None]:
        """For an action that may finish a frame, whose wait is no processing time."""

        def run(*message: Any) -> None:
            self._busy_since = time.perf_counter()
            action(*message)

        return run
