"""A detector's reports, each kept until the frame that it can be applied with."""

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.association.detection import Detection, checked_detections
from kbf_tracker.pipeline.checks.watch import Warn
from kbf_tracker.pipeline.frame import Frame
from kbf_tracker.pipeline.history import History
from kbf_tracker.pipeline.stamps import LONGEST_LEAD, MOST_WAITING, NANOSECONDS, to_seconds

# No detector takes so long, so such a report was stamped by another clock.
_LONGEST_DELAY = 60 * NANOSECONDS


class Report(NamedTuple):
    """All that was detected in the frame with this stamp, in nanoseconds."""

    stamp: int
    detections: Sequence[Detection]


class Reports:
    """The reports that no frame has taken yet."""

    def __init__(self) -> None:
        self._waiting: deque[Report] = deque(maxlen=MOST_WAITING)

    def add(self, report: Report) -> None:
        self._waiting.append(report)

    def take(self, until: int) -> Report | None:
        """The last report that is not of a frame after `until`. It outdates those before it."""
        early = [one for one in self._waiting if 0 < one.stamp - until <= LONGEST_LEAD]
        due = [one for one in self._waiting if not 0 < one.stamp - until <= LONGEST_LEAD]
        self._waiting = deque(early, maxlen=MOST_WAITING)
        return due[-1] if due else None


def backdated(
    report: Report | None, history: History, warn: Warn
) -> tuple[list[Detection] | None, list[Array]]:
    """A report's sound detections, and the images from theirs up to the one before the latest."""
    if report is None:
        return None, []
    try:
        frames = _frames_since(report.stamp, history)
    except ValueError as error:
        is_late = report.stamp < history.since(0)[0].stamp
        warn(f"skipping {'late' if is_late else 'early'} detections", str(error))
        return None, []
    detections = []
    for detection in report.detections:
        # A box of nothing but NaN says that nothing was seen.
        if all(map(math.isnan, detection.box)):
            continue
        try:
            detections += checked_detections([detection])
        except ValueError as error:
            warn("skipping a detection", str(error))
    return detections, [frame.image for frame in frames[:-1]]


def _frames_since(stamp: int, history: History) -> list[Frame]:
    offset = stamp - history.since(0)[0].stamp
    if not stamp or offset > -_LONGEST_DELAY:
        # Videos and folders start at zero.
        frames = history.since(stamp, zero_is_a_stamp=True)
        if not stamp or stamp - frames[0].stamp <= LONGEST_LEAD:
            return frames
    raise ValueError(
        f"they are stamped {to_seconds(offset):+.2f} s from the images, as if by another clock: "
        "copy each image's header into its detections, and send the image less than "
        f"{to_seconds(LONGEST_LEAD):g} s after them"
    )
