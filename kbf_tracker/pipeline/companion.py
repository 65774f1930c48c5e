"""A topic that accompanies the images, such as depth, and is matched to them by stamp."""

from collections import deque
from itertools import pairwise
from typing import Generic, TypeVar

from kbf_tracker.pipeline.stamps import LONGEST_LEAD, MOST_WAITING, NANOSECONDS, is_rewound

Value = TypeVar("Value")

MOST_BYTES = 256 << 20
_STAMPS_FOR_PACE = 8
# No frame waits for a topic that has been silent for longer.
_SILENCE = 3 * NANOSECONDS // 2
_MOST_WAITS_IN_VAIN = 2


class Companion(Generic[Value]):
    """The values of one topic that a frame may yet want. Stamps are nanoseconds.

    A value waits for its frame for LONGEST_LEAD, unless MOST_WAITING or MOST_BYTES is reached
    first. `latest` is the stamp and value that came last. The feeder sets `is_announced` if it
    knows that the topic is published, so that even the first frame waits for its value.
    """

    def __init__(self) -> None:
        self.is_announced = False
        self.latest: tuple[int, Value] | None = None
        # Stamp, value and bytes, in the order of arrival.
        self._kept: list[tuple[int, Value, int]] = []
        self._stamps: deque[int] = deque(maxlen=_STAMPS_FOR_PACE)
        self._frame: int | None = None
        self._reach = self._waits_in_vain = 0
        self._lags = False

    def add(self, stamp: int, value: Value, size: int = 0) -> None:
        """Keep a value of `size` bytes, in place of any with the same stamp."""
        # Two stamps must agree that time has passed, so that one stray stamp evicts nothing.
        oldest = min(stamp, self.latest[0] if self.latest else stamp) - LONGEST_LEAD
        kept = [one for one in self._kept if oldest <= one[0] != stamp][1 - MOST_WAITING :]
        while kept and size + sum(one[2] for one in kept) > MOST_BYTES:
            del kept[0]
        self._kept, self.latest = [*kept, (stamp, value, size)], (stamp, value)
        if self._stamps and stamp <= self._stamps[-1]:
            self._stamps.clear()
        self._stamps.append(stamp)
        self._lags = self._frame is not None and stamp < self._frame - self._reach
        self._waits_in_vain = 0

    def turn_to(self, stamp: int, reach: int) -> None:
        """Go on to the frame with this stamp. Values stamped within `reach` of it are its own."""
        self._waits_in_vain += self.is_due
        if self._frame is not None and is_rewound(self._frame, stamp):
            self._forget_last_lap(self._frame)
        else:
            self._forget_outdated()
        self._frame, self._reach = stamp, reach

    def is_own(self, stamp: int) -> bool:
        """Whether a value with this stamp was taken together with the frame."""
        return self._frame is not None and abs(stamp - self._frame) <= self._reach

    @property
    def is_due(self) -> bool:
        """Whether, at the topic's pace so far, a value nearer to the frame is about to come.

        A topic that lags by more than a frame is not worth waiting for.
        """
        if self._frame is None or self._lags or self._waits_in_vain >= _MOST_WAITS_IN_VAIN:
            return False
        if not self._stamps:
            return self.is_announced
        period = min((later - earlier for earlier, later in pairwise(self._stamps)), default=0)
        age = self._frame - self._stamps[-1]
        return period / 2 < age <= _SILENCE and period <= age + self._reach

    @property
    def nearest(self) -> tuple[int, Value] | None:
        """The stamp and value that are nearest to the frame.

        Those of later frames do not count, since it is chance whether they have arrived.
        """
        place = self._nearest_place()
        return None if place is None else self._kept[place][:2]

    def _nearest_place(self) -> int | None:
        frame, stamps = self._frame or 0, [one[0] for one in self._kept]
        eligible = [place for place, stamp in enumerate(stamps) if stamp <= frame + self._reach]
        return min(eligible, key=lambda place: abs(stamps[place] - frame), default=None)

    def _forget_outdated(self) -> None:
        """Of the values that came before the frame's own, keep those of the frames to come."""
        place, frame = self._nearest_place(), self._frame or 0
        if place is not None and frame - self._kept[place][0] <= LONGEST_LEAD:
            early = [one for one in self._kept[:place] if 0 < one[0] - frame <= LONGEST_LEAD]
            self._kept[:place] = early

    def _forget_last_lap(self, before: int) -> None:
        """The frames' clock has gone back. So may this topic's have, or it is about to."""
        stamps = [before, *(one[0] for one in self._kept)]
        steps = [place for place, pair in enumerate(pairwise(stamps)) if is_rewound(*pair)]
        self._kept = self._kept[steps[-1] :] if steps else []
        self._stamps.clear()
        self._stamps.extend(one[0] for one in self._kept)
        self._lags = False
