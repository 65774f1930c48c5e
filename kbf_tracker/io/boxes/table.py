"""Boxes by frame number or by stamp."""

import math
from collections.abc import Iterable
from dataclasses import InitVar, dataclass, field
from functools import cached_property

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.io.boxes.records import LOST, STARTED, Mark, from_marks, has_box, to_marks
from kbf_tracker.io.sources import Frame
from kbf_tracker.pipeline.stamps import NANOSECONDS


@dataclass(eq=False)
class BoxTable:
    """Marks under their keys: frame numbers from zero or, if `by_stamp`, nanoseconds.

    frame_count: set for a file that has one row for each frame.
    excerpt: the frames that those rows belong to, where a benchmark labels only some.
    is_sparse: a frame without a row was not looked at; otherwise it has no target.
    is_truth: boxes that are lost or distractors are no targets, and only `ignored_at` has them.
    is_output: the file bears the signs of a tracker's output.
    format, note: how the file was read, and what a user should know about that.
    """

    name: str
    marks: InitVar[Iterable[tuple[int, Mark]] | Array]
    by_stamp: bool = False
    frame_count: int | None = None
    excerpt: range | None = None
    is_sparse: bool = False
    is_truth: bool = False
    is_output: bool = False
    format: str = ""
    note: str = ""
    records: Array = field(init=False, repr=False)

    def __post_init__(self, marks: Iterable[tuple[int, Mark]] | Array) -> None:
        self.records = marks if isinstance(marks, np.ndarray) else from_marks(marks)
        self.records.sort(order=["key", "id", "line"])
        if not self._shown(self.records).any():
            raise ValueError(f"{self.name} holds no box with a width and a height")
        keys = self.records["key"]
        self._starts = np.flatnonzero(np.r_[True, keys[1:] != keys[:-1], True])
        self._row_keys = keys[self._starts[:-1]]

    @cached_property
    def keys(self) -> list[int]:
        """The keys that have a box, in order."""
        return np.unique(self.records["key"][self._shown(self.records)]).tolist()

    @cached_property
    def rows(self) -> dict[int, list[Mark]]:
        """Every mark at once. Of a long table that takes much memory, which `at` does not."""
        every = {key: self._marks(index) for index, key in enumerate(self._row_keys.tolist())}
        return {key: marks for key, marks in every.items() if marks}

    @cached_property
    def last_keys(self) -> dict[int, int]:
        """Each target's last box. A lone target lasts as long as its rows, even where absent."""
        shown = self._shown(self.records)
        ids, keys = self.records["id"][shown][::-1], self.records["key"][shown][::-1]
        targets, last = np.unique(ids, return_index=True)
        ends = keys[last] if len(targets) > 1 else self._row_keys[-1:]
        return dict(zip(targets.tolist(), ends.tolist(), strict=True))

    @property
    def description(self) -> str:
        """Which file was read, and as what."""
        return f"{self.name}, read as {self.format}" + (f" ({self.note})" if self.note else "")

    def key_of(self, frame: Frame) -> int:
        """Where a frame falls among the keys."""
        return frame.stamp if self.by_stamp else frame.number

    def at(self, frame: Frame, rate: float) -> list[Mark]:
        """Each target's mark for a frame; by stamp, the nearest within half a frame period."""
        near = self._near(frame, rate)
        return list({mark.id: mark for index in near for mark in self._marks(index)}.values())

    def has_row(self, frame: Frame, rate: float) -> bool:
        """Whether anything is written about a frame, if only that its target is absent."""
        return bool(self._near(frame, rate))

    def has_ended(self, target_id: int, frame: Frame, rate: float) -> bool:
        """Whether a target's last key matches an earlier frame."""
        return self.last_keys[target_id] + self._reach(rate) < self.key_of(frame)

    def ignored_at(self, frame: Frame) -> list[Mark]:
        """The true boxes of a frame that are no targets."""
        records = self._numbered(frame)
        return to_marks(records[has_box(records) & ~self._shown(records)])

    def is_started_at(self, frame: Frame) -> bool:
        """Whether VOT's results say that the tracker was given the true box on this frame."""
        return bool((self._numbered(frame)["status"] == STARTED).any())

    def before(self, frame: Frame) -> list[Mark]:
        """The marks of the last row before a frame."""
        index = int(self._row_keys.searchsorted(self.key_of(frame)))
        return self._marks(index - 1) if index else []

    def span(self) -> str:
        """The keys' range, for messages."""
        first, last = self.keys[0], self.keys[-1]
        if self.by_stamp:
            return f"stamps {first / NANOSECONDS:.3f} to {last / NANOSECONDS:.3f}"
        return f"frames {first} to {last}"

    def _near(self, frame: Frame, rate: float) -> list[int]:
        """The indices of the keys that match a frame, the nearest last."""
        key, reach = self.key_of(frame), self._reach(rate)
        near = range(*self._row_keys.searchsorted([key - reach, key + reach + 1]))
        return sorted(near, key=lambda index: -abs(self._row_keys[index] - key))

    def _reach(self, rate: float) -> int:
        return math.ceil(NANOSECONDS / rate / 2) - 1 if self.by_stamp else 0

    def _numbered(self, frame: Frame) -> Array:
        first, end = self._row_keys.searchsorted([frame.number, frame.number + 1])
        return self.records[self._starts[first] : self._starts[first if self.by_stamp else end]]

    def _marks(self, index: int) -> list[Mark]:
        records = self.records[self._starts[index] : self._starts[index + 1]]
        return to_marks(records[self._shown(records)])

    def _shown(self, records: Array) -> Array:
        return has_box(records) & ((records["status"] < LOST) | (not self.is_truth))
