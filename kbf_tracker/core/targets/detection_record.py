"""What the detector has said of one target so far."""

from __future__ import annotations

import math
from collections.abc import Collection

# Tuned: the share of the past that each scan keeps, in the classes' votes and the detection rate.
_MEMORY = 0.9
# Tuned: a detector repeats its mistakes, so detections closer in time count only in part. Then the
# time over which reliance on a silent detector fades.
_INDEPENDENT_SECONDS, _SILENT_SECONDS = 0.25, 2.0


class DetectionRecord:
    """`rate` is the chance that the detector reports the target while it is in plain view.

    It stays zero for an object that the detector does not know, so its misses count nothing.
    `doubt` is the chance that all its detections were false, going by their scores.
    `misses` are those in a row, and `seconds_known` have passed since the first detection.
    """

    def __init__(self) -> None:
        self.score: float | None = None
        self.rate, self.doubt, self.hits, self.misses = 0.0, 1.0, 0, 0
        self.seconds_known = self.seconds_undetected = self.seconds_lost = 0.0
        self._votes: dict[str, float] = {}
        self._scans, self._seconds_silent = 1.0, 0.0
        # Records that held each other would keep removed targets in memory.
        self._token, self._companions = object(), set[object]()

    @property
    def label(self) -> str:
        """The class with the most votes."""
        return max(self._votes, key=self._votes.__getitem__, default="")

    @property
    def coverage(self) -> float:
        """The chance that the detector will soon report the target, should it be in view."""
        return self.rate * math.exp(-self._seconds_silent / _SILENT_SECONDS)

    def chance_of(self, label: str) -> float:
        """That the detector reports this target at all, and then as this class.

        The first falls with each scan before any detection, and the second with the other classes'
        share of the votes.
        """
        is_known = 1.0 if self.hits else 1 / self._scans**2
        against = sum(self._votes.values()) - self._votes.get(label, 0.0) if label else 0.0
        return is_known * (1 - against / (sum(self._votes.values()) + 0.5))

    def differs_from(self, other: DetectionRecord) -> bool:
        """Whether the two were ever detected side by side, or have different classes."""
        return other._token in self._companions or len({"", self.label, other.label}) > 2

    def meet(self, beside: Collection[DetectionRecord], kept: Collection[DetectionRecord]) -> None:
        """Note those that were detected `beside` it, and forget any that is not `kept`."""
        self._companions |= {own._token for own in beside}
        self._companions &= {own._token for own in kept}

    def advance(self, seconds: float, is_lost: bool) -> None:
        self.seconds_known += seconds * bool(self.hits)
        self.seconds_undetected += seconds
        self.seconds_lost = is_lost * (self.seconds_lost + seconds)
        self._seconds_silent += seconds

    def hit(self, score: float, label: str) -> None:
        """Account for a detection of the target."""
        novelty = min(self.seconds_undetected / _INDEPENDENT_SECONDS, 1.0) if self.hits else 1.0
        self.doubt *= (1 - score) ** novelty
        self.score, self.hits, self.seconds_lost = score, self.hits + 1, 0.0
        self._votes = {name: _MEMORY * votes for name, votes in self._votes.items()}
        if label:
            self._votes[label] = self._votes.get(label, 0.0) + score
        self.glimpse()

    def glimpse(self) -> None:
        """Account for a detection that shows no more than that the object is still there."""
        self.misses, self.seconds_undetected = 0, 0.0
        self._count(bool(self.hits), 1.0)

    def miss(self, chance_in_view: float) -> None:
        """Account for a scan without the target."""
        self.misses += 1
        self._count(0.0, chance_in_view)

    def _count(self, outcome: float, weight: float) -> None:
        self._scans, self._seconds_silent = _MEMORY**weight * self._scans + weight, 0.0
        self.rate += weight * (outcome - self.rate) / self._scans
