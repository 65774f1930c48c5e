"""A detector's output in a text file, played as if the detector ran now."""

import math
from collections import deque
from pathlib import Path

from kbf_tracker.io.replay.detection_rows import read_detections
from kbf_tracker.pipeline.detections import Report
from kbf_tracker.pipeline.frame import Frame
from kbf_tracker.pipeline.stamps import NANOSECONDS

# Stamps that come from a frame rate are rounded.
_ROUNDING = NANOSECONDS // 10_000


class DetectionFile:
    """A detector that runs on every `period`th frame, and answers `delay` seconds later.

    It saw nothing in a frame that has no row.
    """

    def __init__(self, path: Path, period: int = 1, delay: float = 0.0) -> None:
        if period < 1:
            raise ValueError(f"the detection period is {period}: give 1 frame or more")
        if not 0 <= delay < math.inf:
            raise ValueError(f"the detection delay is {delay}: give 0 seconds or more")
        self._period, self._delay = period, round(delay * NANOSECONDS) - _ROUNDING
        self._by_number = read_detections(path)
        self._running: deque[Report] = deque()
        self._path, self._last_number, self._was_used = path, 0, False

    def reports(self, frame: Frame) -> list[Report]:
        """Given each frame in turn, the reports that are ready by then."""
        self._last_number = frame.number
        if frame.number % self._period == 0:
            self._running.append(Report(frame.stamp, self._by_number.get(frame.number, [])))
        ready = []
        while self._running and abs(frame.stamp - self._running[0].stamp) >= self._delay:
            ready.append(self._running.popleft())
        self._was_used |= any(report.detections for report in ready)
        return ready

    def why_unused(self) -> str:
        """After the last frame: why none of the rows was played, if that is so."""
        if self._was_used or not self._by_number:
            return ""
        return (
            f"{self._path} has the frames {min(self._by_number) + 1} to {max(self._by_number) + 1}"
            f", and the recording ends at {self._last_number + 1}: number them as its frames, "
            "from 1, and check any --detection-period and --detection-delay"
        )
