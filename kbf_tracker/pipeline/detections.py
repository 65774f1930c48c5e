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

COPY_THE_HEADER = "copy each image's header into its detections"

# A detector that was already running may answer for so long about images from before the first.
_LONGEST_DELAY = 3 * NANOSECONDS


class Report(NamedTuple):
    """All that was detected in the frame with this stamp, in nanoseconds."""

    stamp: int
    detections: Sequence[Detection]


class Reports:
    """The reports that no frame has taken yet."""

    def __init__(self) -> None:
        self._waiting: deque[Report] = deque(maxlen=MOST_WAITING)
        self._first_frame = math.inf

    def add(self, report: Report) -> None:
        self._waiting.append(report)

    def take(self, stamp: int, reach: int) -> Report | None:
        """The last report that is not of a later frame than this. It outdates those before it.

        Reports that are stamped within `reach` of the frame are its own.
        """
        self._first_frame, until = min(self._first_frame, stamp), stamp + reach
        early = [one for one in self._waiting if 0 < one.stamp - until <= LONGEST_LEAD]
        due = [one for one in self._waiting if not 0 < one.stamp - until <= LONGEST_LEAD]
        self._waiting = deque(early, maxlen=MOST_WAITING)
        if not due or max(stamp - _LONGEST_DELAY, 0) < due[-1].stamp < self._first_frame:
            return None
        return due[-1]


def backdated(
    report: Report | None, history: History, warn: Warn
) -> tuple[list[Detection] | None, list[Array]]:
    """A report's sound detections, and the images from theirs up to the one before the latest."""
    if report is None:
        return None, []
    if not (frames := _frames_since(report.stamp, history)):
        offset = report.stamp - history.since(0)[0].stamp
        warn(f"skipping {'late' if offset < 0 else 'early'} detections", mistimed(offset))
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


def mistimed(offset: int) -> str:
    """What to say of reports that fit no frame, as they are stamped so long after the latest."""
    if offset > 0:
        otherwise = f"send each image less than {to_seconds(LONGEST_LEAD):g} s after them"
    else:
        otherwise = "raise history_frames"
    return (
        f"they are stamped {to_seconds(offset):+.2f} s from the images, as if by another clock: "
        f"{COPY_THE_HEADER}, or if that is done, {otherwise}"
    )


def _frames_since(stamp: int, history: History) -> list[Frame]:
    """Empty if the stamp is far from all that are kept."""
    try:
        # Videos and folders start at zero.
        frames = history.since(stamp, zero_is_a_stamp=True)
    except ValueError:
        return []
    return frames if stamp - frames[0].stamp <= LONGEST_LEAD else []
