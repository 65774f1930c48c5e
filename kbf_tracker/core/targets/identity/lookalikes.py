"""Things that the cues took for the target beside it, kept as hypotheses of their own."""

from dataclasses import dataclass

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.geometry import overlaps

_MOST = 4
# Tuned: overlaps at which a peak is apart from the target, and at which it continues a look-alike.
_APART = 0.15
_SAME = 0.3
_VELOCITY_RATE = 0.3
# In seconds: how long one must be seen before it claims peaks, and how long it may go unseen.
_ESTABLISHED = 0.1
_FORGOTTEN = 0.3


@dataclass(eq=False)
class _Lookalike:
    pose: Array
    velocity: Array
    seconds_seen: float = 0.0
    seconds_unseen: float = 0.0


class Lookalikes:
    """Each moves at its own velocity, and claims the peaks nearer to it than to the target."""

    def __init__(self) -> None:
        self._known: list[_Lookalike] = []

    @property
    def poses(self) -> Array:
        """The full poses (k, 5) of those that have been seen for long enough to count."""
        poses = [one.pose for one in self._known if one.seconds_seen >= _ESTABLISHED]
        return np.array(poses).reshape(-1, 5)

    def predict(self, seconds: float, shift: Array) -> None:
        """Move them on, and by the camera's unforeseen `shift` (2,)."""
        for one in self._known:
            one.pose[:2] += seconds * one.velocity + shift
            one.seconds_unseen += seconds
        self._known = [one for one in self._known if one.seconds_unseen <= _FORGOTTEN]

    def update(self, peaks: Array, target: Array, seconds: float) -> None:
        """Continue or start one with each of the peaks (n, 5) that lie beside the `target` (5,)."""
        shared = overlaps(peaks, np.array([target, *(one.pose for one in self._known)]))
        for peak, (with_target, *with_known) in zip(peaks, shared.tolist(), strict=True):
            if with_target >= _APART:
                continue
            if max(with_known, default=0) > _SAME:
                one = self._known[np.argmax(with_known)]
                one.velocity += _VELOCITY_RATE * (peak - one.pose)[:2] / seconds
                one.pose, one.seconds_unseen = peak.copy(), 0.0
                one.seconds_seen += seconds
            elif len(self._known) < _MOST:
                self._known.append(_Lookalike(peak.copy(), np.zeros(2)))
