"""A detector's reports, each kept until the frame that it can be applied with."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from kbf_tracker.core.association.detection import Detection

_KEPT = 8


class Report(NamedTuple):
    """All that was detected in the frame with this stamp, in nanoseconds. Zero is the latest."""

    stamp: int
    detections: Sequence[Detection]


class Reports:
    """The reports that no frame has taken yet."""

    def __init__(self) -> None:
        self._waiting: deque[Report] = deque(maxlen=_KEPT)

    def add(self, report: Report) -> None:
        self._waiting.append(report)

    def take(self, until: int) -> Report | None:
        """The last report that is stamped no later than `until`. It outdates those before it."""
        due = [report for report in self._waiting if report.stamp <= until]
        early = [report for report in self._waiting if report.stamp > until]
        self._waiting = deque(early, maxlen=_KEPT)
        return due[-1] if due else None
