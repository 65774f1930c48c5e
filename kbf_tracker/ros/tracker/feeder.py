"""The camera's topics go into the pipeline, and its results go to the outputs."""

import time
from collections.abc import Callable
from itertools import count
from typing import Any

from rclpy.clock import Clock, ClockType
from sensor_msgs.msg import CameraInfo, CompressedImage, Image

from kbf_tracker.pipeline.frame import Frame, Result
from kbf_tracker.pipeline.optics import info_topic_beside
from kbf_tracker.pipeline.session import Session
from kbf_tracker.pipeline.stamps import to_seconds
from kbf_tracker.pipeline.stream import PATIENCE, Pipeline
from kbf_tracker.ros.runtime.connections import Connections
from kbf_tracker.ros.tracker.bridge import Decoder, image_kinds
from kbf_tracker.ros.tracker.detections import detector_kinds
from kbf_tracker.ros.tracker.diagnostics import Diagnostics
from kbf_tracker.ros.tracker.optics import View
from kbf_tracker.ros.tracker.outputs import Outputs

_WARNING_SECONDS = 30


class Feeder:
    """Listens to `image`, `camera_info` (beside it, unless remapped), `depth` and `~/detector`."""

    def __init__(
        self, connections: Connections, session: Session, decode: Decoder, outputs: Outputs
    ) -> None:
        node = self._node = connections.node
        self.latest_view: View | None = None
        self._decode, self._outputs = decode, outputs
        self._numbers = count()
        self._busy_since = 0.0
        self._warned: dict[str, float] = {}

        kinds = image_kinds(node.resolve_topic_name("image"))
        self.images = connections.sensor(kinds, "image", self._on_image)
        self.images.on_dropped = decode.skip
        self._diagnostics = Diagnostics(connections, session, self.images)
        pipeline = self._pipeline = Pipeline(session, self._publish, self._warn, self.images.name)

        unmapped = node.resolve_topic_name("camera_info", only_expand=True)
        is_remapped = node.resolve_topic_name("camera_info") != unmapped
        info = "camera_info" if is_remapped else info_topic_beside(self.images.name)
        on_info, on_depth = self._timed(pipeline.add_calibration), self._timed(pipeline.add_depth)
        self._infos = connections.sensor([CameraInfo], info, on_info, latched=True)
        self._depths = connections.sensor([Image, CompressedImage], "depth", on_depth)
        self._beside_images = [self._infos, self._depths]
        if detectors := detector_kinds():
            reports = connections.sensor(detectors, "~/detector", pipeline.add_detections)
            self._beside_images.append(reports)

        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._deadline = node.create_timer(
            to_seconds(PATIENCE), self._timed(self._stop_waiting), clock=steady
        )
        connections.callback(node.destroy_timer, self._deadline)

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
        self._infos.poll()
        self._depths.poll()
        self._pipeline.flush()

    def _publish(self, result: Result) -> None:
        view = self.latest_view = View.of(result)
        self._outputs.publish(view, result.tracks, result.followed)
        self._diagnostics.count_frame(view.header, time.perf_counter() - self._busy_since)
        self._busy_since = time.perf_counter()

    def _timed(self, action: Callable[..., None]) -> Callable[..., None]:
        """For an action that may finish a frame, whose wait is no processing time."""

        def run(*message: Any) -> None:
            self._busy_since = time.perf_counter()
            action(*message)

        return run

    def _warn(self, subject: str, details: str) -> None:
        # The logger's own throttle goes by the calling line, so one subject would mute the rest.
        if time.monotonic() >= self._warned.get(subject, 0):
            self._warned[subject] = time.monotonic() + _WARNING_SECONDS
            self._node.get_logger().warning(f"{subject}: {details}")
