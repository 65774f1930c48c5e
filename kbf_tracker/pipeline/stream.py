"""The pipeline: messages go in as they arrive, and a result comes out for each frame."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from kbf_tracker import Box
from kbf_tracker.core.space.sight import Sight
from kbf_tracker.pipeline.calibration import decode_depth
from kbf_tracker.pipeline.companion import Companion
from kbf_tracker.pipeline.detection_messages import report_from_message
from kbf_tracker.pipeline.detections import Report, Reports
from kbf_tracker.pipeline.frame import Frame, Result
from kbf_tracker.pipeline.odometry import Odometry
from kbf_tracker.pipeline.optics import Optics, Warn
from kbf_tracker.pipeline.session import Session
from kbf_tracker.pipeline.stamps import NANOSECONDS, header_stamp

# A live feeder calls `flush` once a frame has waited so long.
PATIENCE = NANOSECONDS // 4

_USUAL_INTERVAL = NANOSECONDS // 30
_LONGEST_INTERVAL = 2 * NANOSECONDS // 5


class _Waiting(NamedTuple):
    frame: Frame
    boxes: Sequence[Box]
    report: Report | None


class Pipeline:
    """Matches one camera's messages by stamp, and hands each frame's result to `deliver`.

    A frame waits while its depth, CameraInfo or transform is due, so that their order of arrival
    does not matter. The next frame or `flush` ends the wait. No frame waits for detections.
    Messages may be of rclpy's classes or of rosbags', and a bad one goes to `warn`.
    """

    def __init__(
        self,
        session: Session,
        deliver: Callable[[Result], object],
        warn: Warn,
        image_topic: str = "",
    ) -> None:
        self.session = session
        self.optics = Optics(image_topic, warn)
        self.odometry = Odometry(warn)
        self._deliver, self._warn = deliver, warn
        self._companions: list[Companion[Any]] = [self.optics.infos, self.optics.depths]
        self._reports = Reports()
        self._waiting: _Waiting | None = None
        self._last_stamp: int | None = None

    @property
    def is_waiting(self) -> bool:
        """Whether the latest frame has not been tracked yet."""
        return self._waiting is not None

    def add_frame(self, frame: Frame, boxes: Sequence[Box] = ()) -> None:
        """Take the next frame. Each of `boxes` starts a target on it, or raises ValueError."""
        self.flush()
        reach = self._interval(frame.stamp) // 2
        self._last_stamp = frame.stamp
        for companion in self._companions:
            companion.turn_to(frame.stamp, reach)
        fixed_frame = self.session.settings.fixed_frame
        self.odometry.turn_to(fixed_frame, self.optics.frame_id(frame), frame.stamp)
        # The report is chosen now, so that the length of the wait cannot change it.
        self._waiting = _Waiting(frame, boxes, self._reports.take(frame.stamp + reach))
        self._flush_if_complete()

    def add_calibration(self, message: Any) -> None:
        """Take a sensor_msgs/CameraInfo."""
        self.optics.infos.add(header_stamp(message.header), message)
        self._flush_if_complete()

    def add_depth(self, message: Any) -> None:
        """Take a depth image that is aligned with the frames."""
        try:
            self.optics.depths.add(header_stamp(message.header), decode_depth(message))
        except ValueError as error:
            self._warn("skipping depth", str(error))
        self._flush_if_complete()

    def add_transforms(self, message: Any, is_static: bool = False) -> None:
        """Take a tf2_msgs/TFMessage."""
        self.odometry.add(message, is_static)
        self._flush_if_complete()

    def add_detections(self, message: Any) -> None:
        """Take a vision_msgs/Detection2DArray or a yolo_msgs/DetectionArray."""
        self.add_report(report_from_message(message, self.session.detection_classes))

    def add_report(self, report: Report) -> None:
        """Take what a detector saw in an earlier frame, or in one that is about to come."""
        self._reports.add(report)

    def flush(self) -> None:
        """Track the waiting frame, if there is one, with what has arrived."""
        if self._waiting is None:
            return
        (frame, boxes, report), self._waiting = self._waiting, None
        camera, frame_id = self.optics.camera(frame, self.session.settings)
        sight = self._in_fixed_frame(self.optics.sight(frame, camera) if camera else None, frame_id)
        self._deliver(self.session.update(frame, sight, frame_id, boxes, report, self._warn))

    def _in_fixed_frame(self, sight: Sight | None, frame_id: str) -> Sight | None:
        """Where that is not possible, the sight stays in the camera's frame."""
        fixed_frame = self.session.settings.fixed_frame
        if not fixed_frame:
            return sight
        try:
            if sight is None:
                raise ValueError("there is no usable CameraInfo")
            pose = self.odometry.pose(fixed_frame, frame_id, sight.stamp)
        except ValueError as error:
            self._warn(f"not tracking in {fixed_frame}", str(error))
            return sight
        return replace(sight, pose=pose, is_fixed=True)

    def _flush_if_complete(self) -> None:
        if self.is_waiting and not (
            any(companion.is_due for companion in self._companions) or self.odometry.is_due
        ):
            self.flush()

    def _interval(self, stamp: int) -> int:
        if self._last_stamp is None or stamp <= self._last_stamp:
            return _USUAL_INTERVAL
        return min(stamp - self._last_stamp, _LONGEST_INTERVAL)
