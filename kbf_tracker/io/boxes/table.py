"""Boxes by frame number or by stamp."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from typing import NamedTuple

from kbf_tracker import Box
from kbf_tracker.core.arrays import Array
from kbf_tracker.io.sources import Frame
from kbf_tracker.pipeline.stamps import NANOSECONDS

_MAX_COORDINATE = 1e9


class Mark(NamedTuple):
    """Where one target is, or is said to be: the part of a Track that gets scored."""

    id: int
    box: Box
    status: str = "tracking"
    centre_covariance: Array | None = None


class BoxTable:
    """Marks under their keys: frame numbers from zero or, if `by_stamp`, nanoseconds.

    A box with no area or with NaN says that its target is absent, and is dropped.
    `frame_count` is set for a file that has one row for each frame.
    """

    def __init__(
        self,
        name: str,
        marks: Iterable[tuple[int, Mark]],
        by_stamp: bool = False,
        frame_count: int | None = None,
    ) -> None:
        self.name, self.by_stamp, self.frame_count = name, by_stamp, frame_count
        self.rows: dict[int, list[Mark]] = {}
        for key, mark in marks:
            if _is_present(mark.box):
                self.rows.setdefault(key, []).append(mark)
        if not self.rows:
            raise ValueError(f"{name} holds no box with a width and a height")
        self.keys = sorted(self.rows)
        self.last_keys = {mark.id: key for key in self.keys for mark in self.rows[key]}

    def key_of(self, frame: Frame) -> int:
        """Where a frame falls among the keys."""
        return frame.stamp if self.by_stamp else frame.number

    def at(self, frame: Frame, rate: float) -> list[Mark]:
        """Each target's mark for a frame; by stamp, the nearest within half a frame period."""
        key = self.key_of(frame)
        reach = math.ceil(NANOSECONDS / rate / 2) - 1 if self.by_stamp else 0
        near = self.keys[bisect_left(self.keys, key - reach) : bisect_right(self.keys, key + reach)]
        near.sort(key=lambda other: -abs(other - key))
        return list({mark.id: mark for other in near for mark in self.rows[other]}.values())

    def before(self, frame: Frame) -> list[Mark]:
        """The last marks before a frame."""
        index = bisect_left(self.keys, self.key_of(frame))
        return self.rows[self.keys[index - 1]] if index else []

    def span(self) -> str:
        """The keys' range, for messages."""
        first, last = self.keys[0], self.keys[-1]
        if self.by_stamp:
            return f"stamps {first / NANOSECONDS:.3f} to {last / NANOSECONDS:.3f}"
        return f"frames {first} to {last}"


def bounding_box(corners: Array) -> Box:
    """The upright box around the corners (n, 2) of a polygon."""
    low, high = corners.min(axis=0), corners.max(axis=0)
    return Box(*low.tolist(), *(high - low).tolist())


def _is_present(box: Box) -> bool:
    return all(abs(number) < _MAX_COORDINATE for number in box) and min(box[2:]) > 0
