"""Stamps are whole nanoseconds until the tracker gets them, so that every path rounds alike."""

from typing import Any

NANOSECONDS = 10**9


def to_seconds(stamp: int) -> float:
    """The seconds that a Tracker is given for a stamp in nanoseconds."""
    return stamp / NANOSECONDS


def header_stamp(header: Any) -> int:
    """The stamp of a std_msgs/Header, in nanoseconds."""
    return int(header.stamp.sec) * NANOSECONDS + int(header.stamp.nanosec)
