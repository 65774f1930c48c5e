"""New hypotheses for a target that is in doubt. The greater the doubt, the more is searched."""

from collections.abc import Iterator

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.base import Search
from kbf_tracker.core.geometry import overlaps
from kbf_tracker.core.targets.appearance import Observation
from kbf_tracker.core.targets.budget import Budget
from kbf_tracker.core.targets.evidence.history import Evidence, measured
from kbf_tracker.core.targets.evidence.source import Boxes, Query
from kbf_tracker.core.targets.situation import Situation
from kbf_tracker.core.targets.target import Target
from kbf_tracker.core.targets.weighing import SAME_THING

# Tuned: the confidence that needs no search, the weight that is worth a look with the cues, and how
# many log odds behind the best place a second one may be.
_UNQUESTIONED, _PROMISING, _RIVAL = 0.95, 0.04, 2.0


def search(target: Target, situation: Situation, budget: Budget) -> None:
    """Add and weigh the cues' best other peak, and the best places that the redetector finds."""
    if target.confidence > _UNQUESTIONED or not situation.guide.in_view:
        return
    for found in (_other_peak(target), _redetected(target, situation, budget)):
        for pose, observation in found:
            if observation.sees(pose, target.config.life_cycle.seen_above):
                target.weigh(target.add(pose, observation), situation)
                target.normalise(situation)


def _other_peak(target: Target) -> Iterator[tuple[Array, Observation]]:
    lead = target.lead
    if lead and lead.observation and (peaks := lead.observation.peaks):
        is_new = overlaps(peaks.means, _seen(target)).max(axis=1, initial=0) < SAME_THING
        for pose in peaks.means[is_new][:1]:
            yield lead.space.full(pose), lead.observation


def _redetected(
    target: Target, situation: Situation, budget: Budget
) -> Iterator[tuple[Array, Observation]]:
    # A detector that knows the target does most of the searching.
    need = (1 - target.confidence) * (1 - target.record.coverage) ** 2
    if not (target.redetector.is_due(need * situation.seconds) and budget.allows("cues")):
        return
    budget.spend("cues", 1)

    def promise(poses: Array) -> Array:
        """The log odds (n,) if the cues match as well as they usually do."""
        values = measured(Query(Boxes(situation.frame, poses), target.knowledge), target.usual)
        own = [Evidence.found(row, target.usual).log_odds for row in values]
        return situation.log_ratios(poses) + own

    neighbours = situation.neighbours
    taken = neighbours.poses[neighbours.log_odds > 0]
    if target.status != "tracking":
        taken = np.vstack([taken, _seen(target)])
    poses, log_odds, view = target.redetector.search(
        situation.frame, target.course, taken[:, :2], promise
    )
    for pose, own in zip(poses[:2], log_odds, strict=False):
        unseen = max(1 - sum(target.hypotheses.values()), 1e-9)
        if own > np.log(_PROMISING / unseen) and own > log_odds[0] - _RIVAL:
            dimension = target.config.pose_dimension
            observation = view.appearance.observe(situation.frame, Search.at(pose, dimension))
            yield observation.best_pose(), observation


def _seen(target: Target) -> Array:
    return np.reshape([own.pose for own in target.hypotheses if own.is_seen], (-1, 5))
