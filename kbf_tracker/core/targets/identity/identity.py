"""What a target knows of itself beyond its cues, and what that makes of a box."""

import math
from typing import NamedTuple

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.targets.appearance import Appearance, Observation
from kbf_tracker.core.targets.identity.curator import Curator
from kbf_tracker.core.targets.identity.description import describe
from kbf_tracker.core.targets.identity.lookalikes import Lookalikes
from kbf_tracker.core.targets.identity.memory import Likeness
from kbf_tracker.core.targets.identity.odds import odds_if_found, odds_if_kept, odds_with_expert
from kbf_tracker.core.targets.identity.whereabouts import Whereabouts
from kbf_tracker.core.targets.situation import Situation

# Tuned: a view worth keeping matches the cues this well, and has these log odds.
_CLEAR_MATCH = 0.75
_CLEAR_ODDS = 2.2
# Tuned: while all is well, the memory checks the box in one frame in so many.
_CHECK_PERIOD = 2
# Tuned: a box that the memory knows is forgiven a poor match, as the target may have changed.
_USUAL_ODDS = 1.5
_LENIENCY = 0.06
_MOST_LENIENCY = 0.17
# Tuned: the cues are stale if they match less than this where the expert has these log odds.
_STALE_MATCH = 0.6
_RECOGNISED = 1.7
# Tuned: the centre's error grows as the likeness to the marked view falls below `_FAITHFUL`.
_FAITHFUL = 0.8
_DRIFT_GROWTH = 2.0
_FIDELITY_RATE = 0.2


class Verdict(NamedTuple):
    """On a box: the cues' match, the log odds of the target, and its likeness to the marked view.

    `is_stale`: an expert sees the target there, but the cues that learn do not.
    """

    match: float
    log_odds: float
    fidelity: float
    is_stale: bool


class Identity:
    """Of a target marked at a full `pose` in `frame`, whose cues were then `appearance`."""

    def __init__(self, frame: Array, pose: Array, appearance: Appearance) -> None:
        self.curator = Curator(frame, pose, appearance)
        self.memory = self.curator.memory
        self.lookalikes = Lookalikes()
        self.whereabouts = Whereabouts(pose, frame.shape)
        self._fidelity = 1.0
        self._last_likeness: Likeness | None = None

    @property
    def drift(self) -> float:
        """How far off centre the box may sit, as a multiple of what is usual for a fresh one."""
        return math.exp(_DRIFT_GROWTH * min(max(_FAITHFUL - self._fidelity, 0.0), _FAITHFUL))

    def judge(
        self, observation: Observation, pose: Array, is_followed: bool, support: float
    ) -> Verdict | None:
        """On a full pose that `is_followed` from the last frame, or found. None if out of view.

        support: the log odds of a found pose by outside knowledge of its place, or else zero.
        """
        whereabouts, shape = self.whereabouts, observation.frame.shape
        is_kept = is_followed and whereabouts.is_unbroken
        if not whereabouts.admits(pose, shape, is_kept):
            return None
        match = observation.match(pose)
        likeness = self._likeness(observation, pose, is_kept and match >= _CLEAR_MATCH)
        log_odds = float((odds_if_kept(likeness) if is_kept else odds_if_found(likeness, match))[0])
        is_stale = False
        if observation.expert:
            recognition = observation.expert.recognition(pose)
            log_odds = odds_with_expert(log_odds, recognition, is_kept)
            is_sure = recognition > _RECOGNISED and observation.proposal is not None
            is_stale = is_sure and match < _STALE_MATCH
        if is_kept:
            match += min(max(_LENIENCY * (log_odds - _USUAL_ODDS), 0.0), _MOST_LENIENCY)
        elif support:
            log_odds += support
        elif is_followed:
            log_odds += whereabouts.odds_of_trial(shape)
        else:
            log_odds += whereabouts.odds_of_place(pose, shape)
        match = max(match, _STALE_MATCH) if is_stale else match
        return Verdict(match, log_odds, float(likeness.marked[0]), is_stale)

    def confirm(
        self, observation: Observation, pose: Array, verdict: Verdict, situation: Situation
    ) -> None:
        """Account for a frame in which the target is tracked at a full pose."""
        self.whereabouts.locate(pose, situation.frame.shape)
        self._fidelity += _FIDELITY_RATE * (verdict.fidelity - self._fidelity)
        if (peaks := observation.all_peaks) and len(peaks) > 1:
            self.lookalikes.update(peaks.means, pose, situation.seconds)
        is_due = self.curator.is_view_due(situation.seconds)
        is_clear = verdict.match >= _CLEAR_MATCH and verdict.log_odds >= _CLEAR_ODDS
        if is_due and is_clear and not situation.rivals.on(pose):
            appearance = Appearance(observation.cues)
            self.curator.propose(situation.frame, pose, appearance, self.lookalikes.poses[:1])

    def _likeness(self, observation: Observation, pose: Array, is_plain: bool) -> Likeness:
        """To save time, some routine frames go by the last one's, if the box `is_plain` in both."""
        likeness = self._last_likeness
        if not (likeness and is_plain) or observation.search.is_due(_CHECK_PERIOD):
            likeness = self.memory.likeness(describe(observation.frame, pose[None]))
        self._last_likeness = likeness if is_plain else None
        return likeness
