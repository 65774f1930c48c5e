"""How one target looks, by all its cues together, and what they make of one frame."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.base import Cue, Peaked, Recognising, Search, peaks_at
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.geometry import ANGLE, LOG_SIZE, overlaps, upright_sides

# Which of some full poses belong to something else: (n, 5) -> (n,).
Claimed = Callable[[Array], Array]

_MOST_PEAKS = 3
# Peaks this far below the best, in log-likelihood, are not worth samples.
_HOPELESS = 6.0
# Tuned: boxes that overlap this much are one hypothesis, which lies this far towards the expert's.
_AGREEMENT = 0.6
_EXPERTS_SHARE = 0.75
# Tuned: the cues are stale if they match less than this where the expert has these log odds.
_STALE_MATCH, _RECOGNISED = 0.6, 1.7
# Around a proposed place, in target sides.
_NEARBY = np.mgrid[-4:5, -4:5].reshape(2, -1).T / 8


@dataclass(frozen=True, eq=False)
class Appearance:
    """A target's cues. Learning makes a new appearance, so an old one can be gone back to."""

    cues: Sequence[Cue]

    def observe(self, frame: Array, search: Search, claimed: Claimed | None = None) -> Observation:
        """What the cues make of a frame. Peaks that are `claimed` are a last resort."""
        # Hypotheses may share a cue, so one that is its own evidence is copied as it now is.
        evidence = [cue.prepare(frame, search) or copy(cue) for cue in self.cues]
        return Observation(self.cues, evidence, frame, search, claimed)

    def realigned(self, change: Array) -> Appearance:
        """Putting the target's full pose `change` (5,) further on."""
        return Appearance([cue.realigned(change) for cue in self.cues])

    def restarted(self, frame: Array, pose: Array) -> Appearance:
        """With what was learned replaced by the view at a full pose."""
        return Appearance([cue.restarted(frame, pose) for cue in self.cues])


@dataclass(frozen=True, eq=False)
class Observation:
    """The `Evidence` of each of a target's cues in one frame."""

    cues: Sequence[Cue]
    evidence: Sequence[Any]
    frame: Array
    search: Search
    claimed: Claimed | None
    _matches: dict[bytes, float] = field(default_factory=dict, init=False)

    def log_likelihood(self, poses: Array) -> Array:
        """Cues multiply: (n, 5) -> (n,)."""
        first, *others = (evidence.log_likelihood(poses) for evidence in self.evidence)
        return sum(others, first)

    def match(self, pose: Array) -> float:
        """The weighted mean of the confidences in a full pose, of the cues that learn if any do."""
        # The accepted pose is asked about several times in a frame.
        if (key := pose.tobytes()) not in self._matches:
            pairs = list(zip(self.cues, self.evidence, strict=True))
            pairs = [pair for pair in pairs if pair[1] is not self.expert] or pairs
            total = sum(cue.weight * evidence.confidence(pose) for cue, evidence in pairs)
            self._matches[key] = min(total / sum(cue.weight for cue, _ in pairs), 1.0)
        return self._matches[key]

    def sees(self, pose: Array, least_match: float) -> bool:
        """Whether anything is at a full pose, by the cues that learn or by the expert."""
        if self.match(pose) >= least_match:
            return True
        proposed = self.proposal
        return proposed is not None and overlaps(proposed[None], pose[None]).item() > _AGREEMENT

    @cached_property
    def expert(self) -> Recognising | None:
        """The evidence that can overrule the rest, if there is any."""
        return next((own for own in self.evidence if _offers(own.__class__, Recognising)), None)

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
        return next((own.peaks() for own in self.evidence if _offers(own.__class__, Peaked)), None)

    @cached_property
    def proposal(self) -> Array | None:
        """The expert's full pose, unless it belongs to something else."""
        pose = self.expert.proposal() if self.expert else None
        return None if pose is None or (self.claimed and self.claimed(pose[None])[0]) else pose

    @cached_property
    def peaks(self) -> GaussianMixture | None:
        """The best of them as all cues together rank them, and the expert's if it disagrees."""
        peaks = self.all_peaks
        if peaks is not None and len(peaks) > 1:
            if self.claimed and not (claimed := self.claimed(peaks.means)).all():
                peaks = peaks[~claimed]
            scores = self.log_likelihood(peaks.means)
            best = np.argsort(-scores)[:_MOST_PEAKS]
            peaks = peaks[best[scores[best] >= scores.max() - _HOPELESS]]
        if peaks is None or self.proposal is None:
            return peaks
        places = peaks.means.copy()
        places[:, LOG_SIZE:ANGLE] = self.proposal[LOG_SIZE:ANGLE]
        agree = overlaps(self.proposal[None], places)[0] > _AGREEMENT
        joined = self.proposal.copy()
        if agree.any():
            joined += (1 - _EXPERTS_SHARE) * (places[agree.argmax()] - joined)
        return peaks_at(np.vstack([joined, places[~agree]]))

    def is_stale(self, pose: Array) -> bool:
        """Whether an expert sees the target at a full pose, and the cues that learn do not."""
        if self.expert is None or self.proposal is None:
            return False
        return self.expert.recognition(pose) > _RECOGNISED and self.match(pose) < _STALE_MATCH

    def best_pose(self) -> Array:
        """The full pose that the expert or else the cues prefer, whatever was predicted."""
        if self.proposal is not None:
            return self.proposal
        if self.peaks is not None:
            return self.peaks.means[0]
        poses = np.tile(self.search.pose, (len(_NEARBY), 1))
        poses[:, :2] += _NEARBY * upright_sides(self.search.pose)
        return poses[self.log_likelihood(poses).argmax()]


@cache
def _offers(kind: type, protocol: type) -> bool:
    """Cached, because checking a protocol costs as much as scoring a frame's samples."""
    return issubclass(kind, protocol)
