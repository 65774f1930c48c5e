"""What the detector has said of one target so far."""

from __future__ import annotations

import math
from collections.abc import Collection

# Tuned: the share of the past that each scan keeps, in the classes' votes and the detection rate.
_MEMORY = 0.9
# Tuned: a detector repeats its mistakes, so detections closer in time count only in part. Then the
# time over which reliance on a silent detector fades.
_INDEPENDENT_SECONDS, _SILENT_SECONDS = 0.25, 2.0
# Tuned: the confusion after which a track has probably passed to another object.
_CONFUSING_SECONDS = 3.0


class DetectionRecord:
    """`rate` is the chance that the detector reports the target while it is in plain view.

    It stays zero for an object that the detector does not know, so its misses count nothing.
    `confusion` is the time for which its box has coasted, or lain behind others.
    `label` is the class with the most votes.
    `doubt` is the chance that all its detections were false, going by their scores.
    `misses` are those in a row, and `seconds_known` have passed since the first detection.
    `seconds_unscanned` have passed since the detector last had a good look at its place, and
    `scan_interval` lay between the last two such looks.
    """

    def __init__(self) -> None:
        self.score: float | None = None
        self.rate, self.doubt, self.hits, self.misses = 0.0, 1.0, 0, 0
        self.seconds_known = self.seconds_undetected = self.seconds_lost = 0.0
        self.seconds_unscanned = self.scan_interval = self.confusion = 0.0
        self._votes: dict[str, float] = {}
        self.label = ""
        self._scans, self._seconds_silent = 1.0, 0.0
        # Records that held each other would keep removed targets in memory.
        self.token, self._companions = object(), dict[object, float]()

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

    def differs_from(self, other: DetectionRecord) -> float:
        """The chance that the two are not one object, by class or for being detected side by side.

        That fades as either is confused with its neighbours, and may so pass to another object.
        """
        if "" != self.label != other.label != "":
            return 1.0
        if (then := self._companions.get(other.token)) is None:
            return 0.0
        return math.exp((then - self.confusion - other.confusion) / _CONFUSING_SECONDS)

    def meet(self, beside: Collection[DetectionRecord], kept: Collection[object]) -> None:
        """Note those that were detected `beside` it, and forget any whose token is not `kept`."""
        known = {token: then for token, then in self._companions.items() if token in kept}
        self._companions = known | {own.token: self.confusion + own.confusion for own in beside}

    def advance(self, seconds: float, is_lost: bool) -> None:
        self.seconds_known += seconds * bool(self.hits)
        self.seconds_undetected += seconds
        self.seconds_lost = is_lost * (self.seconds_lost + seconds)
        self.seconds_unscanned += seconds
        self._seconds_silent += seconds

    def scanned(self, recall: float) -> None:
        """Account for a scan that showed its place so well."""
        self.scan_interval += recall * (self.seconds_unscanned - self.scan_interval)
        self.seconds_unscanned *= 1 - recall
        self._seconds_silent = 0.0

    def hit(self, score: float, label: str) -> None:
        """Account for a detection of the target."""
        novelty = min(self.seconds_undetected / _INDEPENDENT_SECONDS, 1.0) if self.hits else 1.0
        self.doubt *= (1 - score) ** novelty
        self.score, self.hits, self.seconds_lost = score, self.hits + 1, 0.0
        self._votes = {name: _MEMORY * votes for name, votes in self._votes.items()}
        if label:
            self._votes[label] = self._votes.get(label, 0.0) + score
            self.label = max(self._votes, key=self._votes.__getitem__)
        self.glimpse()

    def recall(self, label: str) -> None:
        """Know a saved target as one that a detector has often reported as this class."""
        self.hits, self.rate, self.label, self._votes = 2, _MEMORY, label, {label: 1.0}
        self._seconds_silent = math.inf

    def glimpse(self) -> None:
        """Account for a detection that shows no more than that the object is still there."""
        self.misses, self.seconds_undetected = 0, 0.0
        self._count(bool(self.hits), 1.0)

    def miss(self, chance_in_view: float) -> None:
        """Account for a scan without the target."""
        self.misses += 1
        self._count(0.0, chance_in_view)

    def _count(self, outcome: float, weight: float) -> None:
        self._scans = _MEMORY**weight * self._scans + weight
        self.rate += weight * (outcome - self.rate) / self._scans
