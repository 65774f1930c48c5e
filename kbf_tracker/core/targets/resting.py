"""Effort follows doubt: which hypotheses the cues skip in a frame, and leave to optical flow."""

from collections.abc import Mapping, Sequence
from functools import cache
from weakref import WeakKeyDictionary

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.motion.constant_velocity import ConstantVelocity
from kbf_tracker.core.motion.flow import LEAST_SUPPORT, Flow, Moves
from kbf_tracker.core.targets.budget import Budget
from kbf_tracker.core.targets.config import Config
from kbf_tracker.core.targets.hypothesis import Hypothesis
from kbf_tracker.core.targets.situation import Situation
from kbf_tracker.core.targets.target import Target

# Tuned: the share of the cues' passes that a calm hypothesis wants, the flow's support with which
# it can wait for them, and how many times as urgent a doubtful one is.
_CALM_SHARE, _AMPLE_SUPPORT, _DOUBTFUL = 0.5, 0.75, 5.0


class Rests:
    """For the frame after one that earned so many `passes` of the cues. One flow serves all."""

    def __init__(self, targets: Sequence[Target], frame: Array, passes: float) -> None:
        listed = [own for one in targets if _may_rest(one.config) for own in one.hypotheses]
        may_lack = passes < max(len(listed), 1 / _CALM_SHARE)
        seen = [own for own in listed if may_lack and own.is_seen]
        # A target that is removed meanwhile must not be kept in memory.
        self._rows = WeakKeyDictionary({own: row for row, own in enumerate(seen)})
        self._count = len(seen)
        self._flow = Flow(frame, np.array([own.pose for own in seen])) if seen else None

    def choose(
        self, situations: Mapping[Target, Situation], budget: Budget
    ) -> dict[Hypothesis, Array | None]:
        """Each with the flow's shift (3,), or with None if it must coast. Pays for the others."""
        around = {
            own: (weight, situation)
            for target, situation in situations.items()
            if _may_rest(target.config)
            for own, weight in target.hypotheses.items()
        }
        moves = cache(lambda: self._moves({own: pair[1] for own, pair in around.items()}))

        def shift(own: Hypothesis, least_support: float) -> Array | None:
            row = self._rows.get(own)
            is_carried = row is not None and moves().support[row] >= least_support
            return moves().shifts[row] if is_carried else None

        period, urgency = 1 / (_CALM_SHARE * budget.rates["cues"]), {}
        for own, (weight, situation) in around.items():
            seconds = own.seconds_unobserved + situation.seconds
            can_wait = own.is_calm and seconds + situation.seconds / 2 < period
            if not can_wait or shift(own, _AMPLE_SUPPORT) is None:
                doubt = 1 if own.is_calm and own in self._rows else _DOUBTFUL
                urgency[own] = seconds * doubt * (1 + weight)
        paid = sorted(urgency, key=lambda own: -urgency[own])[: budget.allows("cues")]
        budget.spend("cues", len(paid))
        return {own: shift(own, LEAST_SUPPORT) for own in around if own not in paid}

    def _moves(self, around: Mapping[Hypothesis, Situation]) -> Moves:
        assert self._flow
        expected = np.zeros((self._count, 2))
        for own in around.keys() & self._rows.keys():
            situation, row = around[own], self._rows[own]
            expected[row] = situation.seconds * own.belief.estimate[-2:]
            if (camera := situation.guide.camera_shift) is not None:
                expected[row] += camera[:2]
        return self._flow.moves(next(iter(around.values())).frame, expected)


def _may_rest(config: Config) -> bool:
    """Not with the papers' models, which have no velocity or share a filter."""
    return isinstance(config.motion, ConstantVelocity) and config.tracker.grouping == "separate"
