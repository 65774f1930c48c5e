"""The odds that a detection is a target, against that target being missed. They are fitted."""

import math
from collections.abc import Sequence
from copy import copy

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.association.scan import Scan
from kbf_tracker.core.geometry import LOG_SIZE, overlaps, upright_sides
from kbf_tracker.core.targets.bystander import Bystander
from kbf_tracker.core.targets.evidence.history import NAMES, measured
from kbf_tracker.core.targets.evidence.source import Query
from kbf_tracker.core.targets.target import Target
from kbf_tracker.core.targets.weighing import SAME_THING
from kbf_tracker.core.targets.weights import fitted

TARGET_TERMS = (*NAMES, "overlap", "best_overlap", "taller", "shorter")
BYSTANDER_TERMS = (
    "constant",
    "overlap",
    "recent_overlap",
    "off_course",
    "distance",
    "taller",
    "shorter",
    "likeness",
    "score",
    "undetected",
    "compared",
    "log_ratio",
)
# Tuned: the times over which the overlap, and the height, come to count for less.
_RECENT_SECONDS, _RESIZING_SECONDS = 0.5, 2.0
# A first box may show any part of an object, so the next one round it has at least these odds.
# A user marks a part more often than a detector reports one.
_ODDS_OF_A_PART, _ODDS_OF_A_DETECTED_PART = 20.0, 2.0


def overlaps_then(target: Target, scan: Scan) -> Array:
    """Of each hypothesis, as it was in the scan's frame, with each detection: (h, n)."""
    then = [own.trail.ago(scan.frames_late) for own in target.hypotheses]
    return overlaps(np.reshape(then, (-1, 5)), scan.poses)


def targets_odds(target: Target, scan: Scan) -> Array:
    """(detections,)."""
    values, is_new = target_values(target, scan), not target.record.hits
    is_around = values[:, TARGET_TERMS.index("overlap")] > SAME_THING
    least = _ODDS_OF_A_PART * is_around * (is_new and target.status == "tracking")
    return np.maximum(np.exp(values @ fitted("detections", TARGET_TERMS)), least)


def target_values(target: Target, scan: Scan) -> Array:
    """The raw values (detections, terms)."""
    course = copy(target.course)
    course.move_to(course.ahead(-scan.delay))
    known = target.knowledge._replace(course=course)
    query = Query(scan.boxes, known, resemblance=scan.resemblance(target.embeddings))
    shared, weights = overlaps_then(target, scan), np.array([*target.hypotheses.values()])
    growth = np.log(upright_sides(scan.poses)[:, 1] / upright_sides(course.pose)[1])
    # One who was long unseen may have come nearer, or gone further off.
    growth /= math.hypot(1, course.seconds_unseen / _RESIZING_SECONDS)
    own = weights @ shared, shared.max(axis=0, initial=0), growth.clip(0, 1), (-growth).clip(0, 1)
    return np.column_stack([measured(query, target.usual), *own])


def bystanders_odds(bystanders: Sequence[Bystander], scan: Scan) -> Array:
    """(bystanders, detections)."""
    weights = fitted("bystanders' detections", BYSTANDER_TERMS)
    values, is_new = bystander_values(bystanders, scan), [[b.record.hits == 1] for b in bystanders]
    is_around = values[..., BYSTANDER_TERMS.index("overlap")] > SAME_THING
    return np.maximum(np.exp(values @ weights), _ODDS_OF_A_DETECTED_PART * (is_around & is_new))


def bystander_values(bystanders: Sequence[Bystander], scan: Scan) -> Array:
    """The raw values (bystanders, detections, terms)."""
    then = np.array([own.trail.ago(scan.frames_late) for own in bystanders])
    deviations, undetected = np.transpose(
        [[own.course.deviation, own.record.seconds_undetected] for own in bystanders]
    )[..., None]
    shared = overlaps(then, scan.poses)
    distances = np.linalg.norm(then[:, None, :2] - scan.poses[:, :2], axis=2)
    growth = np.log(upright_sides(scan.poses)[:, 1] / upright_sides(then)[:, 1:])
    values = np.broadcast_arrays(
        1.0,
        shared,
        shared * np.exp(-undetected / _RECENT_SECONDS),
        np.log1p((distances / deviations) ** 2 / 4),
        np.log1p(distances / np.exp(then[:, LOG_SIZE, None])),
        growth.clip(0, 1),
        (-growth).clip(0, 1),
        np.array([own.description for own in bystanders]) @ scan.boxes.descriptions.T,
        scan.scores,
        np.log1p(undetected),
    )
    resemblances = [scan.resemblance(own.embeddings) for own in bystanders]
    return np.dstack([*values, resemblances])
