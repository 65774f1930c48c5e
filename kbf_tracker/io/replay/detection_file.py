"""A detector's output in MOTChallenge's text format, played as if the detector ran now."""

import math
from collections import defaultdict, deque
from pathlib import Path

from kbf_tracker import Box, Detection
from kbf_tracker.io.boxes.cells import Row, read_rows
from kbf_tracker.pipeline.detections import Report
from kbf_tracker.pipeline.frame import Frame
from kbf_tracker.pipeline.stamps import NANOSECONDS

_SCORE, _CLASS = 6, 7
# With ten columns, the last three are a position in the world.
_COLUMNS_WITH_CLASS = (8, 9)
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

    def reports(self, frame: Frame) -> list[Report]:
        """Given each frame in turn, the reports that are ready by then."""
        if frame.number % self._period == 0:
            self._running.append(Report(frame.stamp, self._by_number.get(frame.number, [])))
        ready = []
        while self._running and abs(frame.stamp - self._running[0].stamp) >= self._delay:
            ready.append(self._running.popleft())
        return ready


def read_detections(path: Path) -> dict[int, list[Detection]]:
    """By frame. The file counts frames and pixels from one, and the result from zero."""
    by_number = defaultdict(list)
    for row in read_rows(path)[1]:
        number = row.whole(0, "frame")
        if number < 1:
            raise ValueError(f"{row.place}: the frame is {number}: count frames from 1")
        by_number[number - 1].append(_detection(row))
    return dict(by_number)


def _detection(row: Row) -> Detection:
    x, y, width, height = box = [row.number(column) for column in range(2, 6)]
    if not all(map(math.isfinite, box)):
        raise ValueError(f"{row.place} has no box: give frame,id,x,y,width,height,score")
    score = row.number(_SCORE)
    score = 1.0 if math.isnan(score) or score == -1 else min(max(score, 0.0), 1.0)
    label = row.cell(_CLASS) if len(row.cells) in _COLUMNS_WITH_CLASS else ""
    return Detection(Box(x - 1, y - 1, width, height), score, "" if label == "-1" else label)
