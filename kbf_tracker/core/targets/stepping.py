"""One frame for all of a camera's targets, stage by stage, so that the filters can be batched."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.targets.filter_bank import Group, update_groups
from kbf_tracker.core.targets.guide import NO_GUIDE, Guide
from kbf_tracker.core.targets.neighbours import ALONE, Neighbours
from kbf_tracker.core.targets.search import search
from kbf_tracker.core.targets.situation import Situation
from kbf_tracker.core.targets.target import Target

Situations = Mapping[Target, Situation]


def situations_of(
    targets: Sequence[Target], frame: Array, seconds: float, guides: Mapping[int, Guide]
) -> Situations:
    """At the start of a frame. `guides` go by target id."""
    alone = {own: Situation(frame, seconds, ALONE, guides.get(own.id, NO_GUIDE)) for own in targets}
    return _with_neighbours(alone)


def follow(groups: Sequence[Group], situations: Situations) -> None:
    """Predict every hypothesis, look at it, and update its filter if it is seen."""
    steps = {own: step for key in situations for own, step in key.predict(situations[key]).items()}
    for group in groups:
        group.predict(steps)
    around = {own: situations[target] for target in situations for own in target.hypotheses}
    weights = {own: weight for target in situations for own, weight in target.hypotheses.items()}
    observed = {own: own.observe(situation, weights[own]) for own, situation in around.items()}
    update_groups(groups, observed, lambda own, belief: own.follow(belief, around[own].neighbours))


def conclude(situations: Situations) -> None:
    """Weigh every hypothesis, search for the targets that are in doubt, and let each decide."""
    for target, situation in situations.items():
        for hypothesis in target.hypotheses:
            target.weigh(hypothesis, situation)
    for target, situation in _with_neighbours(situations).items():
        target.normalise(situation)
        search(target, situation)
        target.conclude(situation)


def _with_neighbours(situations: Situations) -> Situations:
    """Each target stands where the hypothesis that it last tracked now is."""
    if len(situations) == 1:
        return situations
    seen = [(key, own.pose, own.evidence) for key in situations if (own := key.tracked)]

    def neighbours_of(target: Target) -> Neighbours:
        others = [
            (*pose, evidence.log_odds, other.status == "tracking" != target.status)
            for other, pose, evidence in seen
            if evidence and target.differs_from(other)
        ]
        rows = np.reshape(others, (-1, 7))
        return Neighbours(rows[:, :5], rows[:, 5], rows[:, 6])

    return {key: replace(own, neighbours=neighbours_of(key)) for key, own in situations.items()}
