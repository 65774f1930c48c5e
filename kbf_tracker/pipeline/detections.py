"""A detector's reports, each kept until the frame that it can be applied with."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.association.detection import Detection, checked_detections
from kbf_tracker.pipeline.history import History
from kbf_tracker.pipeline.optics import Warn
from kbf_tracker.pipeline.stamps import NANOSECONDS

_KEPT = 8
# A report that is further ahead of the images was stamped by another clock.
_LONGEST_LEAD = NANOSECONDS


class Report(NamedTuple):
    """All that was detected in the frame with this stamp, in nanoseconds."""

    stamp: int
    detections: Sequence[Detection]


class Reports:
    """The reports that no frame has taken yet."""

    def __init__(self) -> None:
        self._waiting: deque[Report] = deque(maxlen=_KEPT)

    def add(self, report: Report) -> None:
        self._waiting.append(report)

    def take(self, until: int) -> Report | None:
        """The last report that is not of a frame after `until`. It outdates those before it."""
        early = [one for one in self._waiting if 0 < one.stamp - until <= _LONGEST_LEAD]
        due = [one for one in self._waiting if not 0 < one.stamp - until <= _LONGEST_LEAD]
        self._waiting = deque(early, maxlen=_KEPT)
        return due[-1] if due else None


def backdated(
    report: Report | None, history: History, warn: Warn
) -> tuple[list[Detection] | None, list[Array]]:
    """A report's sound detections, and the images from theirs up to the one before the latest."""
    if report is None:
        return None, []
    try:
        # Videos and folders start at zero.
        frames = history.since(report.stamp, zero_is_a_stamp=True)
    except ValueError as error:
        warn("skipping late detections", str(error))
        return None, []
    detections = []
    for detection in report.detections:
        try:
            detections += checked_detections([detection])
        except ValueError as error:
            warn("skipping a detection", str(error))
    return detections, [frame.image for frame in frames[:-1]]
