"""The chance that each detection is each target.

The pairs' odds are fitted. Their joint marginals follow Williams and Lau, "Approximate Evaluation
of Marginal Association Probabilities with Belief Propagation".
"""

from collections.abc import Mapping, Sequence

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.association import pairs
from kbf_tracker.core.association.scan import Scan
from kbf_tracker.core.targets.base import BaseTarget
from kbf_tracker.core.targets.bystander import Bystander
from kbf_tracker.core.targets.guide import Guide
from kbf_tracker.core.targets.target import Target

_ROUNDS = 12


def chances_of(scan: Scan, targets: Sequence[BaseTarget], guides: Mapping[int, Guide]) -> Array:
    """(targets, detections). What a row lacks of one is the chance that its target was missed."""
    odds = np.zeros((len(targets), len(scan.detections)))
    if not odds.size:
        return odds
    if bystanders := {row: own for row, own in enumerate(targets) if isinstance(own, Bystander)}:
        odds[list(bystanders)] = pairs.bystanders_odds(list(bystanders.values()), scan)
    labels, classes = np.unique([one.label for one in scan.detections], return_inverse=True)
    for row, own in zip(odds, targets, strict=True):
        if isinstance(own, Target):
            row[:] = pairs.targets_odds(own, scan)
        row *= np.take([own.record.chance_of(label) for label in labels.tolist()], classes)
        if guide := guides.get(own.id):
            row *= np.exp(guide.log_ratios(scan.poses))
    differ = [[own.differs_from(other) for other in targets] for own in targets]
    return marginals(odds, np.array(differ, float))


def marginals(odds: Array, differ: Array) -> Array:
    """From the odds (t, n) of each pair against a miss.

    Two targets cannot share a detection if they `differ`, of which (t, t) are the chances.
    """
    free, may_differ = np.ones_like(odds), np.sign(differ)
    for _ in range(_ROUNDS):
        open_odds = odds * free
        claims = odds / np.maximum(1 + open_odds.sum(axis=1, keepdims=True) - open_odds, 1)
        free = (1 + (may_differ - differ) @ claims) / (1 + may_differ @ claims)
    return odds * free / (1 + (odds * free).sum(axis=1, keepdims=True))
