"""The node's health, once a second on /diagnostics, and its warnings in the log."""

import math
import time
from statistics import median

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from std_msgs.msg import Header

from kbf_tracker.io.sources.picture_stream import IMAGE_TYPES
from kbf_tracker.pipeline.frame import Result
from kbf_tracker.pipeline.pace import Pace
from kbf_tracker.pipeline.session import Session
from kbf_tracker.pipeline.stamps import to_seconds
from kbf_tracker.ros.runtime.connections import Connections
from kbf_tracker.ros.runtime.sensor_topic import SensorTopic

OK, WARN, ERROR, STALE = (getattr(DiagnosticStatus, n) for n in ("OK", "WARN", "ERROR", "STALE"))

_PERIOD = 1.0
# A camera is late after a second, or after so many of its last interval if that is longer.
_LATE_INTERVALS = 2.5
_SILENCE_SECONDS = 5
_REPEAT_SECONDS = 10
_PROBLEM_SHOWN_SECONDS = 2.0
_MOST_MISSING = 0.25
_FEWEST_LOST = 3


class Diagnostics:
    """Always the same three statuses: an aggregator takes one that stops coming for an error.

    Rate, processing time and age cover the last period; the counts run since activation.
    """

    def __init__(self, connections: Connections, session: Session, images: SensorTopic) -> None:
        self._node, self._log = connections.node, connections.log
        self._session, self._images = session, images
        self._publisher = connections.publisher(DiagnosticArray, "/diagnostics")
        self._frames = self._bad_frames = self._unused = self._followed = 0
        self._last_arrival, self._interval = time.monotonic(), 0.0
        self._pace = Pace()
        self._began_empty, self._told_of_end = not session.tracker.tracks, -1
        self._problems: dict[str, tuple[float, str]] = {}
        self._logged: dict[str, float] = {}
        self._start_period()
        connections.timer(_PERIOD, self._report)

    def count_frame(self, result: Result, seconds: float) -> None:
        """Note a frame that took so long to process."""
        now, stamp = time.monotonic(), result.frame.stamp
        if not self._frames:
            self._check_first_frame()
        self._interval = now - self._last_arrival if self._frames else 0.0
        self._frames, self._last_arrival, self._followed = self._frames + 1, now, result.followed
        unused = self._images.dropped + self._bad_frames
        self._pace.add(stamp, unused - self._unused)
        self._unused = unused
        self._durations.append(seconds)
        if stamp:
            self._ages.append(to_seconds(self._node.get_clock().now().nanoseconds - stamp))

    def count_bad_frame(self, error: ValueError) -> None:
        self._bad_frames += 1
        self._last_arrival = time.monotonic()
        self._fault = f"skipping a frame: {error}"
        self._log.error(self._fault, throttle_duration_sec=_REPEAT_SECONDS)

    def warn(self, subject: str, details: str) -> None:
        """Report a problem with an input other than the images."""
        now = time.monotonic()
        self._problems[subject] = now, details
        # The logger's own throttle goes by the calling line, so one subject would mute the rest.
        if now >= self._logged.get(subject, -math.inf) + _REPEAT_SECONDS:
            self._logged[subject] = now
            self._log.warning(f"{subject}: {details}")

    def _check_first_frame(self) -> None:
        missed = self._images.missed_at_start
        if missed and self._began_empty and self._session.settings.initial_boxes:
            self._log.warning(
                f"the boxes were put on image {missed + 1} of {self._images.name}, because the "
                "earlier ones passed before this node was connected. For a recording, pass "
                "source:=PATH, or add --delay 3 to ros2 bag play"
            )

    def _start_period(self) -> None:
        self._period_start, self._fault = time.monotonic(), ""
        self._lost_before, self._dropped_before = self._images.lost, self._images.dropped
        self._durations: list[float] = []
        self._ages: list[float] = []

    def _report(self) -> None:
        silence = time.monotonic() - self._last_arrival
        is_late = silence > min(max(_PERIOD, _LATE_INTERVALS * self._interval), _SILENCE_SECONDS)
        statuses = [self._camera(silence, is_late), self._targets(is_late), self._inputs()]
        header = Header(stamp=self._node.get_clock().now().to_msg())
        self._publisher.publish(DiagnosticArray(header=header, status=statuses))
        self._start_period()

    def _camera(self, silence: float, is_late: bool) -> DiagnosticStatus:
        level, summary, missing = OK, "receiving images", self._missing_share()
        if is_late and self._frames and not self._node.count_publishers(self._images.name):
            level = ERROR if silence > _SILENCE_SECONDS else WARN
            summary = (
                f"no image for {silence:.1f} s, and {self._images.name} has lost its publisher: "
                "the recording has ended, or the camera has stopped"
            )
            if self._told_of_end != self._frames:
                self._told_of_end = self._frames
                self._log.warning(summary)
        elif silence > _SILENCE_SECONDS:
            level, summary = ERROR, self._silence()
            self._log.warning(summary, throttle_duration_sec=_REPEAT_SECONDS)
        elif self._fault or not self._frames:
            level, summary = WARN, self._fault or "waiting for the first image"
        elif is_late:
            level, summary = WARN, f"no image for {silence:.1f} s"
        elif missing > _MOST_MISSING:
            level, summary = WARN, f"{missing:.0%} of the frames are lost before the node"
        values = {
            "rate_hz": f"{len(self._durations) / (time.monotonic() - self._period_start):.1f}",
            "processing_ms": _median_milliseconds(self._durations),
            "frame_age_ms": _median_milliseconds(self._ages),
            "frames": str(self._frames),
            "dropped_frames": str(self._images.dropped),
            "bad_frames": str(self._bad_frames),
            "missing_percent": f"{100 * missing:.0f}",
            "targets": str(len(self._session.tracker.tracks)),
        }
        return self._status("camera", level, summary, values)

    def _missing_share(self) -> float:
        """By the stamps or by the middleware's count: neither sees every kind of loss."""
        lost = self._images.lost - self._lost_before
        arrived = len(self._durations) + self._images.dropped - self._dropped_before
        return max(self._pace.missing_share, lost / (lost + arrived) if lost >= _FEWEST_LOST else 0)

    def _targets(self, is_late: bool) -> DiagnosticStatus:
        tracks = self._session.tracker.tracks
        values = {
            f"target {t.id}": "stale" if is_late else f"{t.status}, confidence {t.confidence:.2f}"
            for t in tracks
        }
        seen = sum(track.status == "tracking" for track in tracks)
        level, summary = (OK if seen == len(tracks) else WARN), f"{seen} of {len(tracks)} in sight"
        if tracks and is_late:
            level, summary = STALE, "no recent image"
        return self._status("targets", level, summary, values | {"followed": str(self._followed)})

    def _inputs(self) -> DiagnosticStatus:
        since = time.monotonic() - _PROBLEM_SHOWN_SECONDS
        problems = {name: text for name, (when, text) in self._problems.items() if when > since}
        summary = "; ".join(f"{name}: {text}" for name, text in problems.items())
        values = {"fixed_frame": self._session.settings.fixed_frame}
        return self._status("inputs", WARN if problems else OK, summary or "no problems", values)

    def _status(
        self, part: str, level: bytes, summary: str, values: dict[str, str]
    ) -> DiagnosticStatus:
        return DiagnosticStatus(
            level=level,
            name=f"{self._node.get_fully_qualified_name()}: {part}",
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
        lack = f"no image on {self._images.name} for {_SILENCE_SECONDS} s"
        if self._images.name in topics:
            return f"{lack}, though it has a publisher: that is paused, or its frames are lost"
        return (
            f"{lack}; image topics with a "
            f"publisher: {', '.join(topics) or 'none'}. Start the camera, or pass image:=TOPIC"
        )


def _median_milliseconds(seconds: list[float]) -> str:
    return f"{1000 * median(seconds):.2f}" if seconds else "unknown"
