"""A topic that accompanies the images, such as depth, and is matched to them by stamp."""

from collections import deque
from itertools import pairwise
from typing import Generic, TypeVar

from kbf_tracker.pipeline.stamps import NANOSECONDS

Value = TypeVar("Value")

_KEPT = 8
# No frame waits for a topic that has been silent for longer.
_SILENCE = 3 * NANOSECONDS // 2
_MOST_WAITS_IN_VAIN = 2


class Companion(Generic[Value]):
    """The latest values of one topic. Stamps are nanoseconds.

    The feeder sets `is_announced` if it knows that the topic is published, so that even the first
    frame waits for its value.
    """

    def __init__(self) -> None:
        self.is_announced = False
        self._kept: deque[tuple[int, Value]] = deque(maxlen=_KEPT)
        self._frame: int | None = None
        self._reach = self._waits_in_vain = 0
        self._lags = False

    def add(self, stamp: int, value: Value) -> None:
        """Keep a value. A stamp that does not go forward starts the topic anew."""
        if self._kept and stamp <= self._kept[-1][0]:
            self._kept.clear()
        self._kept.append((stamp, value))
        self._lags = self._frame is not None and stamp < self._frame - self._reach
        self._waits_in_vain = 0

    def turn_to(self, stamp: int, reach: int) -> None:
        """Go on to the frame with this stamp. Values stamped within `reach` of it are its own."""
        self._waits_in_vain += self.is_due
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
        if not self._kept:
            return self.is_announced
        stamps = [stamp for stamp, _ in self._kept]
        period = min((later - earlier for earlier, later in pairwise(stamps)), default=0)
        age = self._frame - stamps[-1]
        return period / 2 < age <= _SILENCE and period <= age + self._reach

    @property
    def nearest(self) -> tuple[int, Value] | None:
        """The stamp and value that are nearest to the frame, if any value has come.

        Those of later frames are a last resort, since it is chance whether they have arrived.
        """
        frame = self._frame or 0
        eligible = [kept for kept in self._kept if kept[0] <= frame + self._reach]
        if not eligible:
            return self._kept[-1] if self._kept else None
        return min(eligible, key=lambda kept: abs(kept[0] - frame))
