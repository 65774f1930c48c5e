"""The camera's topics go into the pipeline, and its results go to the outputs."""

import math
import time
from collections.abc import Callable
from functools import partial
from itertools import count
from typing import Any

from rclpy.clock import Clock, ClockType
from sensor_msgs.msg import CameraInfo, CompressedImage, Image

from kbf_tracker.pipeline.checks.effects import Topics
from kbf_tracker.pipeline.frame import Frame, Result
from kbf_tracker.pipeline.session import Session
from kbf_tracker.pipeline.stamps import to_seconds
from kbf_tracker.pipeline.stream import PATIENCE, Pipeline
from kbf_tracker.pipeline.topics import info_topic_beside
from kbf_tracker.ros.runtime.connections import Connections
from kbf_tracker.ros.runtime.sensor_topic import SensorTopic
from kbf_tracker.ros.tracker.bridge import Decoder, image_kinds
from kbf_tracker.ros.tracker.detections import detector_kinds
from kbf_tracker.ros.tracker.diagnostics import Diagnostics
from kbf_tracker.ros.tracker.info_topic import InfoTopic
from kbf_tracker.ros.tracker.objects import TFMessage, frame_prefix
from kbf_tracker.ros.tracker.optics import View
from kbf_tracker.ros.tracker.outputs import Outputs
from kbf_tracker.ros.tracker.transform_topics import TransformTopics

# After so long without an image, the camera or its recording has ended.
_END_SECONDS = 2.0


class Feeder:
    """Listens to `image`, `depth`, their CameraInfo and `~/detector`, and to TF if it needs it."""

    def __init__(
        self, connections: Connections, session: Session, decode: Decoder, outputs: Outputs
    ) -> None:
        node = self._node = connections.node
        self.latest_view: View | None = None
        self._decode, self._outputs = decode, outputs
        self._numbers = count()
        self._busy_since = 0.0
        self._connections, self._session = connections, session
        self._ends_at = math.inf

        kinds = image_kinds(node.resolve_topic_name("image"))
        self.images = connections.sensor(kinds, "image", self._on_image)
        self.images.on_dropped = decode.skip
        self._diagnostics = Diagnostics(connections, session, self.images)
        names = "camera_info", "depth", "~/detector", "depth_camera_info"
        asked = Topics(*map(self._remapped, names))
        pipeline = self._pipeline = Pipeline(
            session, self._publish, self._diagnostics.warn, self.images.name, asked
        )
        pipeline.odometry.own_prefix = frame_prefix(node.get_fully_qualified_name())

        self._beside_images: list[SensorTopic] = []
        self._depths = self._beside([Image, CompressedImage], "depth", pipeline.add_depth)
        info = asked.camera_info or info_topic_beside(self.images.name)
        depth_info = asked.depth_camera_info or info_topic_beside(self._depths.name)
        if depth_info == info:
            depth_info = node.resolve_topic_name("depth_camera_info")
        info_topic = partial(InfoTopic, node, partial(self._beside, [CameraInfo], latched=True))
        self._infos = info_topic(self.images.name, info, pipeline.add_calibration)
        self._depth_infos = info_topic(
            self._depths.name, depth_info, pipeline.add_depth_calibration
        )
        self._transforms = TransformTopics(connections, self._beside, pipeline, self._timed)
        if detectors := detector_kinds():
            self._beside(detectors, "~/detector", pipeline.add_detections)
        elif asked.detections:
            connections.timer(1.0, self._miss_detector_types)

        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._deadline = node.create_timer(
            to_seconds(PATIENCE), self._timed(self._stop_waiting), clock=steady
        )
        connections.callback(node.destroy_timer, self._deadline)

    def adapt(self) -> None:
        """Match the subscriptions to the parameters and to the publishers."""
        settings, pipeline = self._session.settings, self._pipeline
        has_depth = bool(self._node.count_publishers(self._depths.name))
        wants_positions = has_depth or settings.needs_calibration
        if wants_positions:
            self._transforms.listen(bool(settings.fixed_frame or pipeline.depth.lacks_transform))
        if settings.fixed_frame and TFMessage:
            self._outputs.offer_transforms()
        lacking = pipeline.optics.infos.lacking
        if lacking and wants_positions:
            if not self._remapped("camera_info"):
                self._infos.search(lacking)
        elif pipeline.depth.infos.lacking and not self._remapped("depth_camera_info"):
            self._depth_infos.search(pipeline.depth.infos.lacking)
        self._connections.adapt(settings.reliability)
        if time.monotonic() > self._ends_at:
            self._ends_at = math.inf
            pipeline.finish()

    def _remapped(self, name: str) -> str:
        """The topic that the user gave for a name, if any."""
        topic = self._node.resolve_topic_name(name)
        return "" if topic == self._node.resolve_topic_name(name, only_expand=True) else topic

    def _miss_detector_types(self) -> None:
        remedy = "install ros-$ROS_DISTRO-vision-msgs, or source the workspace with yolo_msgs"
        self._diagnostics.warn("cannot listen to the detector", remedy)

    def _beside(
        self, kinds: list[type], name: str, handler: Callable[[Any], None], latched: bool = False
    ) -> SensorTopic:
        """A topic that accompanies the images. Each of its messages is handled."""
        topic = self._connections.sensor(kinds, name, self._timed(handler), latched)
        topic.on_dropped = self._timed(handler)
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
        optics, depth = self._pipeline.optics, self._pipeline.depth
        optics.infos.is_announced = self._infos.is_published
        depth.images.is_announced = bool(self._node.count_publishers(self._depths.name))
        depth.infos.is_announced = depth.images.is_announced and self._depth_infos.is_published
        self._pipeline.add_frame(frame)
        self._ends_at = time.monotonic() + _END_SECONDS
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
