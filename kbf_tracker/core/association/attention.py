"""Where the networks' time is best spent, going by the beliefs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.association.tiling import Look
from kbf_tracker.core.geometry import LOG_SIZE, overlaps, upright_sides
from kbf_tracker.core.targets.base import BaseTarget
from kbf_tracker.core.targets.target import Target

# All of these are tuned. In bystanders: what a target with cues is worth, and the chance of
# newcomers in the whole frame and in its close-ups together.
_FULL, _NEWCOMERS, _SMALL_NEWCOMERS = 30.0, 5.0, 0.6
# Where this many targets are too small for the whole frame, close-ups are worth one more.
_THRONG = 5.0
# The share of its worth that a lost bystander keeps.
_LOST = 0.2
# The age at which an embedding is out of date, the doubt that always remains, and the least need.
_STALE_SECONDS, _LEAST_DOUBT, _WORTHWHILE = 2.0, 0.3, 0.25
# The power of its worth by which the embedding of a target ages faster.
_HASTE = 0.25


class Beliefs(NamedTuple):
    """Of t targets: full `poses` (t, 5) within the frame, and the rest (t,). It never changes."""

    poses: Array
    worth: Array
    confidence: Array
    deviation: Array
    seconds_unscanned: Array
    embedding_age: Array

    @classmethod
    def of(cls, targets: Sequence[BaseTarget], frame_shape: tuple[int, ...]) -> "Beliefs":
        poses = within_view([own.pose for own in targets], frame_shape)
        rows = [
            (
                _FULL if isinstance(own, Target) else _LOST if own.status == "lost" else 1.0,
                own.confidence * (own.status == "tracking"),
                own.course.deviation,
                own.record.seconds_unscanned,
                own.embeddings.age,
            )
            for own in targets
        ]
        return cls(poses, *np.reshape(rows, (-1, 5)).T)


def within_view(poses: Sequence[Array], frame_shape: tuple[int, ...]) -> Array:
    """Full poses (n, 5) moved into the frame, since one that has left returns at the border."""
    moved = np.reshape(poses, (-1, 5))
    half = np.minimum(upright_sides(moved), frame_shape[1::-1]) / 2
    moved[:, :2] = np.clip(moved[:, :2], half, frame_shape[1::-1] - half)
    return moved


def best_looks(looks: Sequence[Look], ages: Array, beliefs: Beliefs, count: int) -> list[int]:
    """Those that show the most of what has gone longest unseen. `ages` (looks,) are in seconds."""
    recalls = np.array([look.recall(beliefs.poses) for look in looks])
    needs = beliefs.worth * beliefs.seconds_unscanned
    small = _SMALL_NEWCOMERS + (beliefs.confidence @ (1 - recalls[0]) / _THRONG) ** 2
    newcomers = ages * np.append(_NEWCOMERS, np.full(len(looks) - 1, small / len(looks)))
    chosen: list[int] = []
    for _ in range(min(count, len(looks))):
        gains = recalls @ needs + newcomers
        gains[chosen] = -1
        chosen.append(int(gains.argmax()))
        needs = needs * (1 - recalls[chosen[-1]])
    return chosen


def worth_embedding(poses: Array, scores: Array, beliefs: Beliefs, count: int) -> Array:
    """The indices of at most `count` of the detected people at full poses (n, 5).

    Those come first who were embedded long ago, or are near a target of worth that is in doubt.
    """
    explained = np.interp(overlaps(poses, beliefs.poses), (0.3, 0.6), (0, 1)) * beliefs.confidence
    ages = beliefs.embedding_age * np.maximum(beliefs.worth, 1) ** _HASTE
    freshness = explained * np.maximum(1 - ages / _STALE_SECONDS, 0)
    staleness = 1 - freshness.sum(axis=1) / np.maximum(explained.sum(axis=1), 1) ** 2
    reaches = beliefs.deviation + np.exp(beliefs.poses[:, LOG_SIZE]) / 2
    squares = np.square(poses[:, None, :2] - beliefs.poses[:, :2]).sum(axis=2)
    doubts = beliefs.worth * (_LEAST_DOUBT + 1 - beliefs.confidence)
    needs = scores * staleness * (1 + 1 / (1 + squares / reaches**2) @ doubts)
    best = np.argsort(-needs, kind="stable")[:count]
    return best[needs[best] > _WORTHWHILE]
