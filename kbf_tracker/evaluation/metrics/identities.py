"""The measures of tracking many targets, as MOTChallenge computes them.

HOTA: Luiten et al., "HOTA: A Higher Order Metric for Evaluating Multi-Object Tracking".
IDF1: Ristani et al., "Performance Measures and a Data Set for Multi-Target, Multi-Camera Tracking".
MOTA: Bernardin and Stiefelhagen, "Evaluating Multiple Object Tracking Performance".
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from kbf_tracker.core.arrays import Array
from kbf_tracker.evaluation.metrics.boxes import boxes_of, overlap
from kbf_tracker.evaluation.protocol import Step
from kbf_tracker.io.boxes import Mark

# An overlap that equals a threshold passes it, also after rounding.
_ROUNDING = np.finfo(float).eps
_MATCHING_OVERLAP = 0.5 - _ROUNDING
_HOTA_THRESHOLDS = np.arange(0.05, 0.99, 0.05) - _ROUNDING


class _Frame(NamedTuple):
    """The indices of a frame's targets (n,) and tracks (m,), and their overlaps (n, m)."""

    targets: Array
    tracks: Array
    overlaps: Array

    @property
    def cells(self) -> tuple[Array, ...]:
        """Where the frame's pairs lie in a table of all targets by all tracks."""
        return np.ix_(self.targets, self.tracks)


def identity_scores(steps: Iterable[Step]) -> dict[str, float]:
    """`hota`, `idf1` and `mota` of the boxes reported as tracking. Ids need not be the truth's."""
    frames = _indexed((step.truth, _claims(step)) for step in steps)
    target_lengths = np.bincount(np.concatenate([frame.targets for frame in frames]))
    track_lengths = np.bincount(np.concatenate([frame.tracks for frame in frames]))
    lengths = target_lengths[:, None] + track_lengths
    true_boxes, claims = int(target_lengths.sum()), int(track_lengths.sum())
    if not true_boxes or not claims:
        return dict.fromkeys(("hota", "idf1", "mota"), 0.0)
    matches, switches = _clear_counts(frames, across_gaps=False)
    return {
        "hota": _hota(frames, lengths, true_boxes + claims),
        "idf1": 2 * _identity_matches(frames, lengths.shape) / (true_boxes + claims),
        "mota": 1 - ((true_boxes - matches) + (claims - matches) + switches) / true_boxes,
    }


def identity_switches(steps: Iterable[Step]) -> int:
    """How often a true target is matched by another track, of any status, than last time."""
    frames = _indexed((step.truth, step.reported) for step in steps)
    return _clear_counts(frames, across_gaps=True)[1]


def _claims(step: Step) -> list[Mark]:
    """The boxes reported as tracking, less those that lie on a distractor."""
    claims = [mark for mark in step.reported if mark.status == "tracking"]
    if not step.ignored:
        return claims
    labelled = [*step.truth, *step.ignored]
    overlaps = _overlaps(labelled, claims)
    pairs = zip(*_assign(overlaps * (overlaps >= _MATCHING_OVERLAP)), strict=True)
    excused = {column for row, column in pairs if labelled[row].status == "distractor"}
    return [mark for column, mark in enumerate(claims) if column not in excused]


def _indexed(frames: Iterable[tuple[Sequence[Mark], Sequence[Mark]]]) -> list[_Frame]:
    targets: dict[int, int] = {}
    tracks: dict[int, int] = {}

    def indices(marks: Sequence[Mark], known: dict[int, int]) -> Array:
        return np.array([known.setdefault(mark.id, len(known)) for mark in marks], int)

    return [
        _Frame(indices(truth, targets), indices(reported, tracks), _overlaps(truth, reported))
        for truth, reported in frames
    ]


def _overlaps(truth: Sequence[Mark], reported: Sequence[Mark]) -> Array:
    return overlap(boxes_of(truth)[:, None], boxes_of(reported))


def _assign(gains: Array) -> tuple[Array, Array]:
    """The rows and columns of the one-to-one pairs with the most gain. No pair has none."""
    rows, columns = linear_sum_assignment(gains, maximize=True)
    gaining = gains[rows, columns] > 0
    return rows[gaining], columns[gaining]


def _hota(frames: list[_Frame], lengths: Array, boxes: int) -> float:
    """`lengths` (targets, tracks) is the number of boxes that each pair has between them."""
    shared = np.zeros(lengths.shape)
    for frame in frames:
        rivals = frame.overlaps.sum(axis=0) + frame.overlaps.sum(axis=1)[:, None] - frame.overlaps
        shared[frame.cells] += frame.overlaps / np.maximum(rivals, _ROUNDING)
    alignment = shared / (lengths - shared)

    matched = []
    for frame in frames:
        rows, columns = _assign(alignment[frame.cells] * frame.overlaps)
        pairs = np.ravel_multi_index((frame.targets[rows], frame.tracks[columns]), lengths.shape)
        matched.append((pairs, frame.overlaps[rows, columns]))
    pairs, overlaps = map(np.concatenate, zip(*matched, strict=True))

    def at(threshold: float) -> float:
        """The root of the matches' summed association scores over TP + FN + FP."""
        pair, matches = np.unique(pairs[overlaps >= threshold], return_counts=True)
        association = matches / (lengths.flat[pair] - matches)
        return np.sqrt(matches @ association / (boxes - matches.sum()))

    return float(np.mean([at(threshold) for threshold in _HOTA_THRESHOLDS]))


def _identity_matches(frames: list[_Frame], shape: tuple[int, ...]) -> int:
    """IDTP: the boxes that match when each target is given one track for all its life."""
    together = np.zeros(shape, int)
    for frame in frames:
        together[frame.cells] += frame.overlaps >= 0.5
    return int(together[_assign(together)].sum())


def _clear_counts(frames: list[_Frame], across_gaps: bool) -> tuple[int, int]:
    """The matches and the identity switches of CLEAR MOT.

    A pair stands while it overlaps enough. MOTChallenge ends that right at the first frame without
    a match; with `across_gaps` it lasts until the target is matched by another track.
    """
    last: dict[int, int] = {}
    standing: dict[int, int] = {}
    matches = switches = 0
    for targets, tracks, overlaps in (frame for frame in frames if frame.overlaps.size):
        stands = np.array([standing.get(target, -1) for target in targets])[:, None] == tracks
        rows, columns = _assign(
            (overlaps + stands * len(targets)) * (overlaps >= _MATCHING_OVERLAP)
        )
        pairs = dict(zip(targets[rows], tracks[columns], strict=True))
        matches += len(pairs)
        switches += sum(bool(last.get(target, track) != track) for target, track in pairs.items())
        last |= pairs
        standing = last if across_gaps else pairs
    return matches, switches
