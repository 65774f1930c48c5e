"""One frame for all of a camera's targets, stage by stage, so that the filters can be batched."""

from collections.abc import Mapping, Sequence

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.targets.group import Group, posteriors
from kbf_tracker.core.targets.guide import Guide
from kbf_tracker.core.targets.rivals import Rivals
from kbf_tracker.core.targets.situation import Situation
from kbf_tracker.core.targets.target import Target

_NO_GUIDE = Guide()


def step_groups(
    groups: Sequence[Group], frame: Array, seconds: float, guides: Mapping[int, Guide]
) -> None:
    """Predict over `seconds`, update with the targets that are seen, and search for the rest.

    `guides` go by target id.
    """
    targets = [target for group in groups for target in group.targets]

    def situations_now() -> dict[Target, Situation]:
        return {
            target: Situation(frame, seconds, rivals, guides.get(target.id, _NO_GUIDE))
            for target, rivals in _rivals_of_each(targets).items()
        }

    situations = situations_now()
    predictions = [group.predict(situations) for group in groups]
    observed = {
        target: observation
        for group, prediction in zip(groups, predictions, strict=True)
        for target, own in group.split(prediction)
        if (observation := target.observe(own, situations[target]))
    }
    updates = posteriors(groups, predictions, observed)
    for group, prediction, posterior in zip(groups, predictions, updates, strict=True):
        group.follow(prediction, posterior, observed, situations)

    # A search must know where the others are by now, or two could find the same object.
    have_moved = len(targets) > 1
    for group in groups:
        situations = situations_now() if have_moved else situations
        have_moved = group.search(observed, situations)


def _rivals_of_each(targets: Sequence[Target]) -> dict[Target, Rivals]:
    tracked = [target for target in targets if target.life_cycle.status == "tracking"]
    poses = np.array([target.pose for target in tracked]).reshape(-1, 5)
    everyone = Rivals(poses, np.array([target.match for target in tracked]))
    others = {target: everyone.without(index) for index, target in enumerate(tracked)}
    return {target: others.get(target, everyone) for target in targets}
