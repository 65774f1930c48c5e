"""Which detection is which target: one assignment over all pairs, by place, colour and class.

Weak detections go to the targets that are left over, as in Zhang et al., "ByteTrack: Multi-Object
Tracking by Associating Every Detection Box".
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.association.affinity import affinities, shares_inside
from kbf_tracker.core.association.record import Record
from kbf_tracker.core.association.survey import Sighting, Survey
from kbf_tracker.core.geometry import overlaps
from kbf_tracker.core.targets.detection_settings import DetectionSettings
from kbf_tracker.core.targets.guide import Guide

# All of these are tuned on crowds. First, the least affinity of a pair.
_LEAST = 0.15
_LEAST_IF_LOST = 0.2
_LEAST_IF_WEAK = 0.2
_UNCONFIRMED_WEIGHT = 0.8
# Two boxes that overlap this much are one object.
_SAME_CLASS_OVERLAP = 0.5
_OTHER_CLASS_OVERLAP = 0.7
# A doubtful box with this share inside a surer one is a part of that object.
_PART_SHARE = 0.6


class Matches(NamedTuple):
    """The targets that a sighting measures, those that one only keeps, and the new objects."""

    measured: dict[Record, Sighting]
    kept: list[Record]
    new: list[Sighting]


def match(
    confirmed: Sequence[Record],
    candidates: Sequence[Record],
    survey: Survey,
    guides: Mapping[int, Guide],
    settings: DetectionSettings,
) -> Matches:
    """Share out a survey's sightings. `guides` go by the ids of the confirmed targets."""
    records, sightings = [*confirmed, *candidates], survey.sightings
    if not sightings:
        return Matches({}, [], [])
    poses = np.array([sighting.pose for sighting in sightings])
    is_strong = np.array([sighting.score >= settings.score for sighting in sightings])
    strong_gains, weak_gains = np.zeros((2, len(records), len(sightings)))
    for row, record in enumerate(records):
        then, fit = record.trail.ago(survey.frames_late), affinities(record, survey, poses)
        if row >= len(confirmed):
            fit *= _UNCONFIRMED_WEIGHT
        elif record.status != "tracking" and record.target.id in guides:
            fit *= ~guides[record.target.id].refuses(poses)
        is_own = np.array([_may_be_one_class(record.label, one.label) for one in sightings])
        least = _LEAST_IF_LOST if then.status == "lost" else _LEAST
        strong_gains[row] = (fit - least) * (is_strong & is_own)
        if then.status != "lost":
            # Detectors waver between similar classes, so such a box counts as a weak one.
            is_same_box = overlaps(then.pose[None], poses)[0] > _OTHER_CLASS_OVERLAP
            weak_gains[row] = (fit - _LEAST_IF_WEAK) * np.where(is_own, ~is_strong, is_same_box)

    measured = _assign(strong_gains)
    weak_gains[list(measured)] = weak_gains[:, list(measured.values())] = 0
    kept = _assign(weak_gains)
    is_strong[[*measured.values(), *kept.values()]] = False
    taken = [sightings[column] for column in measured.values()]
    return Matches(
        {records[row]: sightings[column] for row, column in measured.items()},
        [records[row] for row in kept],
        _distinct([sightings[column] for column in np.flatnonzero(is_strong)], taken, settings),
    )


def _may_be_one_class(label: str, other: str) -> bool:
    return not label or not other or label == other


def _assign(gains: Array) -> dict[int, int]:
    """The column for each row in the one-to-one pairing with the most gain. No pair has none."""
    rows, columns = linear_sum_assignment(np.maximum(gains, 0), maximize=True)
    pairs = zip(rows.tolist(), columns.tolist(), strict=True)
    return {row: column for row, column in pairs if gains[row, column] > 0}


def _distinct(
    sightings: Sequence[Sighting], taken: list[Sighting], settings: DetectionSettings
) -> list[Sighting]:
    """Those that are neither a second box of an object nor a part of one."""
    new: list[Sighting] = []
    for sighting in sightings:
        kin = [one.pose for one in taken + new if _may_be_one_class(one.label, sighting.label)]
        others = np.reshape(kin, (-1, 5))
        inside = shares_inside(sighting.pose, others)
        is_part = sighting.score < settings.sure_score and (inside > _PART_SHARE).any()
        if not is_part and not (overlaps(sighting.pose[None], others) > _SAME_CLASS_OVERLAP).any():
            new.append(sighting)
    return new
