"""One frame for all of a camera's targets, stage by stage, so that the filters can be batched."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.motion.base import Transition
from kbf_tracker.core.targets.base import BaseTarget
from kbf_tracker.core.targets.budget import Budget
from kbf_tracker.core.targets.filter_bank import Group, update_groups
from kbf_tracker.core.targets.guide import NO_GUIDE, Guide
from kbf_tracker.core.targets.hypothesis import Hypothesis
from kbf_tracker.core.targets.neighbours import ALONE, Neighbours
from kbf_tracker.core.targets.search import search
from kbf_tracker.core.targets.situation import Situation
from kbf_tracker.core.targets.target import Target

Situations = Mapping[Target, Situation]


def situations_of(
    targets: Sequence[BaseTarget], frame: Array, seconds: float, guides: Mapping[int, Guide]
) -> Situations:
    """Of those with cues, at the start of a frame. `guides` go by target id."""
    alone = {
        own: Situation(frame, seconds, ALONE, guides.get(own.id, NO_GUIDE))
        for own in targets
        if isinstance(own, Target)
    }
    return _with_neighbours(alone, targets)


def follow(
    groups: Sequence[Group], situations: Situations, resting: Mapping[Hypothesis, Array | None]
) -> None:
    """Predict every hypothesis. Unless it is `resting`, update its filter by the cues."""
    steps: dict[Hypothesis, Transition] = {}
    for target, situation in situations.items():
        camera, seconds = target.predict(situation), situation.seconds
        steps |= {own: own.predict(seconds, camera, resting.get(own)) for own in target.hypotheses}
    for group in groups:
        group.predict(steps)
    for own, shift in resting.items():
        own.rest(is_carried=shift is not None)
    around = {own: situations[target] for target in situations for own in target.hypotheses}
    observed = {
        own: own.observe(situation, weight)
        for target, situation in situations.items()
        for own, weight in target.hypotheses.items()
        if own not in resting
    }
    update_groups(groups, observed, lambda own, belief: own.follow(belief, around[own].neighbours))


def conclude(situations: Situations, everyone: Sequence[BaseTarget], budget: Budget) -> None:
    """Weigh every hypothesis, search for the targets that are in doubt, and let each decide."""
    for target, situation in situations.items():
        for hypothesis in target.hypotheses:
            target.weigh(hypothesis, situation)
    for target, situation in _with_neighbours(situations, everyone).items():
        target.normalise(situation)
        search(target, situation, budget)
        target.conclude(situation)


def _with_neighbours(situations: Situations, everyone: Sequence[BaseTarget]) -> Situations:
    if len(everyone) == 1 or not situations:
        return situations
    claims = [(own, *claim) for own in everyone if (claim := own.claim)]

    def neighbours_of(target: Target) -> Neighbours:
        others = [
            (*pose, log_odds, other.status == "tracking" != target.status, differs)
            for other, pose, log_odds in claims
            if (differs := target.differs_from(other))
        ]
        rows = np.reshape(others, (-1, 8))
        return Neighbours(rows[:, :5], *rows[:, 5:].T)

    return {key: replace(own, neighbours=neighbours_of(key)) for key, own in situations.items()}
