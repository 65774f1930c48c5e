"""Stamps are whole nanoseconds until the tracker gets them, so that every path rounds alike."""

from typing import Any

NANOSECONDS = 10**9
# How long before its image a message may arrive, and how many of one topic may wait so.
LONGEST_LEAD, MOST_WAITING = 2 * NANOSECONDS, 512
# A smaller step back is disorder among the messages.
_LEAST_REWIND = NANOSECONDS // 2


def to_seconds(stamp: int) -> float:
    """The seconds that a Tracker is given for a stamp in nanoseconds."""
    return stamp / NANOSECONDS


def is_rewound(earlier: int, later: int) -> bool:
    """Whether the clock went back between two stamps, as at the end of a looping bag."""
    return later < earlier - _LEAST_REWIND


def header_stamp(header: Any) -> int:
    """The stamp of a std_msgs/Header, in nanoseconds."""
    return int(header.stamp.sec) * NANOSECONDS + int(header.stamp.nanosec)
