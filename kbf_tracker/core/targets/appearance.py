"""How one target looks, by all its cues together, and what they make of one frame."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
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
# Tuned log odds: the least with which an expert dissents, and the least lead over the box.
_RECOGNISED = 0.0
_DISSENT = 1.6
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
        """The weighted mean of the confidences in a full pose, of the cues that learn if any do."""
        pairs = list(zip(self.cues, self.evidence, strict=True))
        pairs = [pair for pair in pairs if pair[1] is not self.expert] or pairs
        total = sum(cue.weight * evidence.confidence(pose) for cue, evidence in pairs)
        return min(total / sum(cue.weight for cue, _ in pairs), 1.0)

    @cached_property
    def expert(self) -> Recognising | None:
        """The evidence that can overrule the rest, if there is any."""
        return next((own for own in self.evidence if _offers(own.__class__, Recognising)), None)

    def relearned(self, pose: Array) -> Appearance:
        """The appearance with what was learned replaced by this frame at a full pose."""
        return Appearance([cue.restarted(self.frame, pose) for cue in self.cues])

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

    def dissent(self, followed: Array | None) -> Array | None:
        """The expert's full pose, if it is much surer of that than of the one that is followed."""
        if self.expert is None or self.proposal is None:
            return None
        own = -np.inf if followed is None else self.expert.recognition(followed)
        is_surer = self.expert.recognition(self.proposal) > max(own + _DISSENT, _RECOGNISED)
        return self.proposal if is_surer else None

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
