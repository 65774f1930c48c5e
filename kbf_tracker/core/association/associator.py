"""The chance that each detection is each target.

The pairs' odds are fitted. Their joint marginals follow Williams and Lau, "Approximate Evaluation
of Marginal Association Probabilities with Belief Propagation".
"""

from copy import copy

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.association.scan import Scan
from kbf_tracker.core.geometry import overlaps, upright_sides
from kbf_tracker.core.targets.evidence.history import NAMES, measured
from kbf_tracker.core.targets.evidence.source import Query
from kbf_tracker.core.targets.evidence.weights import fitted
from kbf_tracker.core.targets.stepping import Situations
from kbf_tracker.core.targets.target import Target
from kbf_tracker.core.targets.weighing import SAME_THING

TERMS = (*NAMES, "overlap", "best_overlap", "taller", "shorter")
_ROUNDS = 20
# A user may mark any part of an object, so the first detection round it has at least these odds.
_ODDS_OF_A_PART = 20.0


def chances_of(scan: Scan, situations: Situations) -> Array:
    """(targets, detections). What a row lacks of one is the chance that its target was missed."""
    targets = list(situations)
    if not targets or not scan.detections:
        return np.zeros((len(targets), len(scan.detections)))
    odds = [
        _odds(own, scan) * np.exp(situations[own].guide.log_ratios(scan.poses)) for own in targets
    ]
    differ = [[own.differs_from(other) for other in targets] for own in targets]
    return marginals(np.array(odds), np.array(differ, float))


def marginals(odds: Array, differ: Array) -> Array:
    """From the odds (t, n) of each pair against a miss. Targets that `differ` (t, t) share none."""
    free = np.ones_like(odds)
    for _ in range(_ROUNDS):
        open_odds = odds * free
        claims = odds / np.maximum(1 + open_odds.sum(axis=1, keepdims=True) - open_odds, 1)
        free = 1 / (1 + differ @ claims)
    return odds * free / (1 + (odds * free).sum(axis=1, keepdims=True))


def overlaps_then(target: Target, scan: Scan) -> Array:
    """Of each hypothesis, as it was in the scan's frame, with each detection: (h, n)."""
    then = [own.pose_ago(scan.frames_late) for own in target.hypotheses]
    return overlaps(np.reshape(then, (-1, 5)), scan.poses)


def pair_values(target: Target, scan: Scan) -> Array:
    """The raw values (n, terms) of a target's pairs."""
    course = copy(target.course)
    course.move_to(course.ahead(-scan.delay))
    values = measured(Query(scan.boxes, target.gallery, course), target.usual)
    shared, weights = overlaps_then(target, scan), np.array([*target.hypotheses.values()])
    growth = np.log(upright_sides(scan.poses)[:, 1] / upright_sides(course.pose)[1])
    own = weights @ shared, shared.max(axis=0, initial=0), growth.clip(0, 1), (-growth).clip(0, 1)
    return np.column_stack([values, *own])


def _odds(target: Target, scan: Scan) -> Array:
    odds = np.exp(pair_values(target, scan) @ fitted("detections", TERMS))
    if target.status == "tracking" and not target.record.hits:
        is_around = overlaps_then(target, scan)[0] > SAME_THING
        odds = np.maximum(odds, _ODDS_OF_A_PART * is_around)
    return odds * [target.record.chance_of(one.label) for one in scan.detections]
