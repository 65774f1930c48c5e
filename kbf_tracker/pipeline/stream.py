"""The pipeline: messages go in as they arrive, and a result comes out for each frame."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from kbf_tracker import Box
from kbf_tracker.pipeline.checks.detections import DetectionChecks
from kbf_tracker.pipeline.checks.effects import Effects, Heard, Topics
from kbf_tracker.pipeline.checks.watch import Warn, Watch
from kbf_tracker.pipeline.depth_images import DepthImages
from kbf_tracker.pipeline.detection_messages import report_from_message
from kbf_tracker.pipeline.detections import Report, Reports
from kbf_tracker.pipeline.frame import Frame, Result
from kbf_tracker.pipeline.odometry import Odometry
from kbf_tracker.pipeline.optics import Optics
from kbf_tracker.pipeline.session import Session
from kbf_tracker.pipeline.stamps import NANOSECONDS, to_seconds

# A live feeder calls `flush` once a frame has waited so long.
PATIENCE = NANOSECONDS // 4

INPUTS = ("camera", "depth", "CameraInfo", "TF", "detections")

_NONE_NAMED = Topics()
_USUAL_INTERVAL = NANOSECONDS // 30
_LONGEST_INTERVAL = 2 * NANOSECONDS // 5


class _Waiting(NamedTuple):
    frame: Frame
    boxes: Sequence[Box]
    report: Report | None
    interval: int


class Pipeline:
    """Matches one camera's messages by stamp, and hands each frame's result to `deliver`.

    A frame waits while its depth, CameraInfo or transform is due, so that their order of arrival
    does not matter. The next frame or `flush` ends the wait. No frame waits for detections.
    Messages may be of rclpy's classes or of rosbags', and a bad one goes to `warn`.
    `watches` knows, for each of INPUTS, which of the warnings were about it.
    """

    def __init__(
        self,
        session: Session,
        deliver: Callable[[Result], object],
        warn: Warn,
        image_topic: str = "",
        asked: Topics = _NONE_NAMED,
        is_live: bool = True,
    ) -> None:
        self.session = session
        watches = self.watches = {name: Watch(warn, is_live) for name in INPUTS}
        self.odometry = Odometry(watches["TF"])
        self.optics = Optics(image_topic, self.odometry, watches["CameraInfo"])
        self.depth = DepthImages(asked.depth, self.odometry, self.optics.infos, watches["depth"])
        self._deliver = deliver
        self._companions = self.optics.infos, self.depth.images, self.depth.infos
        self._reports = Reports()
        self._detections = DetectionChecks(watches["detections"])
        self._effects = Effects(asked, watches)
        self._waiting: _Waiting | None = None
        self._last_stamp: int | None = None

    @property
    def is_waiting(self) -> bool:
        """Whether the latest frame has not been tracked yet."""
        return self._waiting is not None

    def add_frame(self, frame: Frame, boxes: Sequence[Box] = ()) -> None:
        """Take the next frame. Each of `boxes` starts a target on it, or raises ValueError."""
        self.flush()
        interval, settings = self._interval(frame.stamp), self.session.settings
        self._last_stamp, reach = frame.stamp, interval // 2
        for companion in self._companions:
            companion.turn_to(frame.stamp, reach)
        self.odometry.turn_to(self.optics.frame_id(frame, settings), frame.stamp, settings)
        # The report is chosen now, so that the length of the wait cannot change it.
        self._waiting = _Waiting(frame, boxes, self._reports.take(frame.stamp, reach), interval)
        self._flush_if_complete()

    def add_calibration(self, message: Any) -> None:
        """Take a sensor_msgs/CameraInfo."""
        self.optics.infos.add(message)
        self._flush_if_complete()

    def add_depth(self, message: Any) -> None:
        """Take a depth image."""
        self.depth.add(message)
        self._flush_if_complete()

    def add_depth_calibration(self, message: Any) -> None:
        """Take the depth camera's own CameraInfo."""
        self.depth.infos.add(message)
        self._flush_if_complete()

    def add_transforms(
        self, message: Any, is_static: bool = False, is_shared: bool = False
    ) -> None:
        """Take a tf2_msgs/TFMessage. It `is_shared` if the robot has a topic of its own too."""
        self.odometry.add(message, is_static, is_shared)
        self._flush_if_complete()

    def add_detections(self, message: Any) -> None:
        """Take a vision_msgs/Detection2DArray or a yolo_msgs/DetectionArray."""
        self.add_report(report_from_message(message, self.session.detection_classes))

    def add_report(self, report: Report) -> None:
        """Take what a detector saw in an earlier frame, or in one that is about to come."""
        self._reports.add(report)
        self._detections.stamps.note_arrival(report)

    def flush(self) -> None:
        """Track the waiting frame, if there is one, with what has arrived."""
        if self._waiting is None:
            return
        (frame, boxes, report, interval), self._waiting = self._waiting, None
        settings = self.session.settings
        camera, frame_id = self.optics.camera(frame, settings)
        sight = self.depth.sight(frame, camera, frame_id, settings) if camera else None
        sight = self.odometry.in_fixed_frame(sight, frame_id, settings)
        warns = [self.watches[name].warn for name in ("camera", "detections", "TF")]
        result = self.session.update(frame, sight, frame_id, boxes, report, *warns)
        self._deliver(self._reviewed(result, report, interval))

    def finish(self) -> None:
        """The images have ended: track the last, and warn of the faults that still stand."""
        self.flush()
        for watch in self.watches.values():
            watch.finish()

    def _reviewed(self, result: Result, report: Report | None, interval: int) -> Result:
        heard = Heard(
            camera_info=bool(self.optics.infos.frames),
            depth=self.depth.images.latest is not None,
            sound_depth=self.depth.was_used,
            depth_camera_info=self.depth.used_own_info,
            registered_depth=self.depth.was_registered,
            detections=self._detections.stamps.has_heard,
        )
        lacks_detector = self.session.needs_outside_detector
        self._effects.review(result, heard, lacks_detector)
        result = self._detections.review(result, report, self.session.tracker.parameters)
        for watch in self.watches.values():
            watch.end_frame(to_seconds(interval))
        return result

    def _flush_if_complete(self) -> None:
        if self.is_waiting and not (
            any(companion.is_due for companion in self._companions) or self.odometry.is_due
        ):
            self.flush()

    def _interval(self, stamp: int) -> int:
        if self._last_stamp is None or stamp <= self._last_stamp:
            return _USUAL_INTERVAL
        return min(stamp - self._last_stamp, _LONGEST_INTERVAL)
