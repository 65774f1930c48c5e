"""How one target looks, by all its cues together, and what they make of one frame."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.base import Cue, Peaked, Search
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.geometry import upright_sides

# Which of some full poses belong to something else: (n, 5) -> (n,).
Claimed = Callable[[Array], Array]

_MOST_PEAKS = 3
# Peaks this far below the best, in log-likelihood, are not worth samples.
_HOPELESS = 6.0
# Around a proposed place, in target sides.
_NEARBY = np.mgrid[-4:5, -4:5].reshape(2, -1).T / 8


@dataclass(frozen=True, eq=False)
class Appearance:
    """A target's cues. Learning makes a new appearance, so an old one can be gone back to."""

    cues: Sequence[Cue]

    def observe(self, frame: Array, search: Search, claimed: Claimed | None = None) -> Observation:
        """What the cues make of a frame. Peaks that are `claimed` are a last resort."""
        evidence = [cue.prepare(frame, search) or cue for cue in self.cues]
        return Observation(self.cues, evidence, frame, search, claimed)


@dataclass(frozen=True, eq=False)
class Observation:
    """The `Evidence` of each of a target's cues in one frame."""

    cues: Sequence[Cue]
    evidence: Sequence[Any]
    frame: Array
    search: Search
    claimed: Claimed | None

    def log_likelihood(self, poses: Array) -> Array:
        """Cues multiply: (n, 5) -> (n,)."""
        first, *others = (evidence.log_likelihood(poses) for evidence in self.evidence)
        return sum(others, first)

    def match(self, pose: Array) -> float:
        """The weighted mean of the cues' confidences in a full pose."""
        pairs = zip(self.cues, self.evidence, strict=True)
        total = sum(cue.weight * evidence.confidence(pose) for cue, evidence in pairs)
        return min(total / sum(cue.weight for cue in self.cues), 1.0)

    def learned(self, pose: Array) -> Appearance:
        """The appearance after this frame, with the target at a full pose."""
        pairs = zip(self.cues, self.evidence, strict=True)
        return Appearance([cue.adapted(evidence, self.frame, pose) for cue, evidence in pairs])

    def part(self, chosen: slice) -> Observation:
        """By some of the cues alone."""
        return replace(self, cues=self.cues[chosen], evidence=self.evidence[chosen])

    @cached_property
    def all_peaks(self) -> GaussianMixture | None:
        """Those of the first cue that has any."""
        return next((own.peaks() for own in self.evidence if _is_peaked(own.__class__)), None)

    @cached_property
    def peaks(self) -> GaussianMixture | None:
        """The best of them, as all cues together rank them."""
        peaks = self.all_peaks
        if peaks is None or len(peaks) == 1:
            return peaks
        if self.claimed and not (claimed := self.claimed(peaks.means)).all():
            peaks = peaks[~claimed]
        scores = self.log_likelihood(peaks.means)
        best = np.argsort(-scores)[:_MOST_PEAKS]
        return peaks[best[scores[best] >= scores.max() - _HOPELESS]]

    def best_pose(self) -> Array:
        """The full pose that scores highest, whatever was predicted."""
        if self.peaks is not None:
            return self.peaks.means[0]
        poses = np.tile(self.search.pose, (len(_NEARBY), 1))
        poses[:, :2] += _NEARBY * upright_sides(self.search.pose)
        return poses[self.log_likelihood(poses).argmax()]


@cache
def _is_peaked(kind: type) -> bool:
    """Cached, because checking a protocol costs as much as scoring a frame's samples."""
    return issubclass(kind, Peaked)
