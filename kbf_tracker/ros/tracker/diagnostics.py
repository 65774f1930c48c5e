"""The node's health, once a second on /diagnostics, and a warning while no image comes."""

import time
from statistics import median

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from std_msgs.msg import Header

from kbf_tracker import Track
from kbf_tracker.io.pictures import IMAGE_TYPES
from kbf_tracker.pipeline.session import Session
from kbf_tracker.pipeline.stamps import NANOSECONDS, header_stamp
from kbf_tracker.ros.runtime.connections import Connections
from kbf_tracker.ros.runtime.sensor_topic import SensorTopic

_PERIOD = 1.0
_SILENCE_SECONDS = 5
_REPEAT_SECONDS = 10


class Diagnostics:
    """Rate, processing time and age cover the last period; the counts run since activation."""

    def __init__(self, connections: Connections, session: Session, images: SensorTopic) -> None:
        self._node, self._log = connections.node, connections.log
        self._session, self._images = session, images
        self._name = self._node.get_fully_qualified_name()
        self._publisher = connections.publisher(DiagnosticArray, "/diagnostics")
        self._frames = self._bad_frames = 0
        self._last_arrival = time.monotonic()
        self._start_period()
        connections.timer(_PERIOD, self._report)

    def count_frame(self, header: Header, seconds: float) -> None:
        """Note a frame that took so long to process."""
        self._frames += 1
        self._last_arrival = time.monotonic()
        self._durations.append(seconds)
        if stamp := header_stamp(header):
            self._ages.append((self._node.get_clock().now().nanoseconds - stamp) / NANOSECONDS)

    def count_bad_frame(self, error: ValueError) -> None:
        self._bad_frames += 1
        self._last_arrival = time.monotonic()
        self._fault = f"skipping a frame: {error}"
        self._log.error(self._fault, throttle_duration_sec=_REPEAT_SECONDS)

    def _start_period(self) -> None:
        self._period_start = time.monotonic()
        self._durations: list[float] = []
        self._ages: list[float] = []
        self._fault = ""

    def _report(self) -> None:
        statuses = [self._camera_status(), *map(self._target_status, self._session.tracker.tracks)]
        header = Header(stamp=self._node.get_clock().now().to_msg())
        self._publisher.publish(DiagnosticArray(header=header, status=statuses))
        self._start_period()

    def _camera_status(self) -> DiagnosticStatus:
        level, summary = DiagnosticStatus.OK, "receiving images"
        if time.monotonic() - self._last_arrival > _SILENCE_SECONDS:
            level, summary = DiagnosticStatus.ERROR, self._silence()
            self._log.warning(summary, throttle_duration_sec=_REPEAT_SECONDS)
        elif self._fault:
            level, summary = DiagnosticStatus.WARN, self._fault
        elif not self._frames:
            level, summary = DiagnosticStatus.WARN, "waiting for the first image"
        values = {
            "rate_hz": f"{len(self._durations) / (time.monotonic() - self._period_start):.1f}",
            "processing_ms": _median_milliseconds(self._durations),
            "frame_age_ms": _median_milliseconds(self._ages),
            "frames": str(self._frames),
            "dropped_frames": str(self._images.dropped),
            "bad_frames": str(self._bad_frames),
            "targets": str(len(self._session.tracker.tracks)),
        }
        return self._status("camera", level, summary, values)

    def _target_status(self, track: Track) -> DiagnosticStatus:
        level = DiagnosticStatus.OK if track.status == "tracking" else DiagnosticStatus.WARN
        values = {"confidence": f"{track.confidence:.2f}"}
        return self._status(f"target {track.id}", level, track.status, values)

    def _status(
        self, part: str, level: bytes, summary: str, values: dict[str, str]
    ) -> DiagnosticStatus:
        return DiagnosticStatus(
            level=level,
            name=f"{self._name}: {part}",
            message=summary,
            hardware_id=self._images.name,
            values=[KeyValue(key=key, value=value) for key, value in values.items()],
        )

    def _silence(self) -> str:
        own_overlay = self._node.resolve_topic_name("~/overlay")
        topics = [
            name
            for name, types in self._node.get_topic_names_and_types()
            if set(IMAGE_TYPES).intersection(types)
            and name != own_overlay
            and self._node.count_publishers(name)
        ]
        return (
            f"no image on {self._images.name} for {_SILENCE_SECONDS} s; image topics with a "
            f"publisher: {', '.join(topics) or 'none'}. Start the camera, or pass image:=TOPIC"
        )


def _median_milliseconds(seconds: list[float]) -> str:
    return f"{1000 * median(seconds):.2f}" if seconds else "unknown"
