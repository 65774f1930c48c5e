"""From the log odds of a target's hypotheses to their weights.

This is the update of Ristic, Vo, Vo and Farina, "A Tutorial on Bernoulli Filters", with "the target
is unseen" in the place of "there is no target".
"""

from collections.abc import Iterable

import numpy as np

from kbf_tracker.core.arrays import softmax
from kbf_tracker.core.geometry import overlaps
from kbf_tracker.core.targets.hypothesis import Hypothesis
from kbf_tracker.core.targets.situation import Situation

# Boxes that overlap more than this show one thing.
SAME_THING = 0.3


def weights_of(hypotheses: Iterable[Hypothesis], situation: Situation) -> dict[Hypothesis, float]:
    """The chance that each is the target, the heaviest first. Of two on one thing, that stays."""
    if not (listed := list(hypotheses)):
        return {}
    poses = np.array([own.pose for own in listed])
    log_odds = np.array([situation.log_ratio(pose) for pose in poses])
    log_odds += [own.evidence.log_odds if own.evidence else -np.inf for own in listed]
    order = np.argsort(-log_odds, kind="stable")
    if len(order) > 1:
        order = order[~np.triu(overlaps(poses[order], poses[order]) > SAME_THING, 1).any(axis=0)]
    weights = softmax(np.append(log_odds[order], 0)).tolist()
    return {listed[index]: weight for index, weight in zip(order, weights, strict=False)}
