"""Effort follows doubt: which hypotheses the cues skip in a frame, and leave to optical flow."""

from collections.abc import Mapping, Sequence

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.motion.constant_velocity import ConstantVelocity
from kbf_tracker.core.motion.flow import LEAST_SUPPORT, Flow
from kbf_tracker.core.targets.budget import Budget
from kbf_tracker.core.targets.config import Config
from kbf_tracker.core.targets.hypothesis import Hypothesis
from kbf_tracker.core.targets.situation import Situation
from kbf_tracker.core.targets.target import Target

# Tuned: the share of the cues' passes that a calm hypothesis wants, the flow's support with which
# it can wait for them, and how many times as urgent a doubtful one is.
_CALM_SHARE, _AMPLE_SUPPORT, _DOUBTFUL = 0.5, 0.75, 5.0


def prepare_to_rest(targets: Sequence[Target], frame: Array, passes: float) -> None:
    """At the end of a frame that has earned so many `passes` of the cues."""
    listed = [own for one in targets if _may_rest(one.config) for own in one.hypotheses]
    may_lack = passes < max(len(listed), 1 / _CALM_SHARE)
    for own in listed:
        own.flow = Flow(frame, own.pose[None]) if may_lack and own.is_seen else None


def resting_of(
    situations: Mapping[Target, Situation], budget: Budget
) -> dict[Hypothesis, Array | None]:
    """Each with the flow's shift (3,), or with None if it must coast. Pays for the others."""
    resting: dict[Hypothesis, Array | None] = {}
    waiting: list[tuple[float, Hypothesis, Situation]] = []
    for target, situation in situations.items():
        period = 1 / (_CALM_SHARE * budget.rates["cues"])
        for own, weight in target.hypotheses.items() if _may_rest(target.config) else ():
            seconds = own.seconds_unobserved + situation.seconds
            can_wait = own.is_calm and seconds + situation.seconds / 2 < period
            if can_wait and (shift := _shift(own, situation, _AMPLE_SUPPORT)) is not None:
                resting[own] = shift
            else:
                doubt = 1 if own.is_calm and own.flow else _DOUBTFUL
                waiting.append((seconds * doubt * (1 + weight), own, situation))
    waiting.sort(key=lambda entry: -entry[0])
    paid = min(budget.allows("cues"), len(waiting))
    budget.spend("cues", paid)
    return resting | {own: _shift(own, around, LEAST_SUPPORT) for _, own, around in waiting[paid:]}


def _may_rest(config: Config) -> bool:
    """Not with the papers' models, which have no velocity or share a filter."""
    return isinstance(config.motion, ConstantVelocity) and config.tracker.grouping == "separate"


def _shift(own: Hypothesis, situation: Situation, least_support: float) -> Array | None:
    if own.flow is None:
        return None
    expected = situation.seconds * own.belief.estimate[None, -2:]
    if (camera := situation.guide.camera_shift) is not None:
        expected = expected + camera[:2]
    shifts, _, support = own.flow.moves(situation.frame, np.asarray(expected))
    return shifts[0] if support[0] >= least_support else None
