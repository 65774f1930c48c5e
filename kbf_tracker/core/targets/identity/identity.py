"""What a target knows of itself beyond its cues, and what that makes of a box."""

import math
from typing import NamedTuple

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.geometry import LOG_SIZE, share_in_view
from kbf_tracker.core.targets.appearance import Appearance, Observation
from kbf_tracker.core.targets.identity.curator import Curator
from kbf_tracker.core.targets.identity.description import describe
from kbf_tracker.core.targets.identity.lookalikes import Lookalikes
from kbf_tracker.core.targets.identity.odds import odds_if_found, odds_if_kept, odds_of_place
from kbf_tracker.core.targets.situation import Situation

# Tuned, as shares of the most that has been in view: a target has left below the first, and
# cannot be found below the second.
_LEAVING = 0.45
_RETURNING = 0.63
# Tuned: a view worth keeping matches the cues this well, and has these log odds.
_CLEAR_MATCH = 0.75
_CLEAR_ODDS = 3.0
# Tuned: the centre's error grows as the likeness to the marked view falls below `_FAITHFUL`.
_FAITHFUL = 0.8
_DRIFT_GROWTH = 2.0
_FIDELITY_RATE = 0.2


class Verdict(NamedTuple):
    """On a box: the cues' match, the log odds of the target, its likeness to the marked view."""

    match: float
    log_odds: float
    fidelity: float


class Identity:
    """Of a target marked at a full `pose` in `frame`, whose cues were then `appearance`.

    `is_unbroken`: the box has been followed in every frame since the target was last tracked.
    `last_pose`: where it was then.
    """

    def __init__(self, frame: Array, pose: Array, appearance: Appearance) -> None:
        self.curator = Curator(frame, pose, appearance)
        self.memory = self.curator.memory
        self.lookalikes = Lookalikes()
        self.is_unbroken = True
        self.last_pose = pose
        self._fidelity = 1.0
        self._most_in_view = share_in_view(pose, frame.shape)
        self._has_left = False

    @property
    def drift(self) -> float:
        """How far off centre the box may sit, as a multiple of what is usual for a fresh one."""
        return math.exp(_DRIFT_GROWTH * min(max(_FAITHFUL - self._fidelity, 0.0), _FAITHFUL))

    def judge(self, observation: Observation, pose: Array, is_kept: bool) -> Verdict | None:
        """On a full pose that `is_kept` from the last frame, or else found. None if out of view."""
        frame, match = observation.frame, observation.match(pose)
        least = _LEAVING if is_kept else _RETURNING
        if share_in_view(pose, frame.shape) < least * self._most_in_view:
            self._has_left |= is_kept
            return None
        likeness = self.memory.likeness(describe(frame, pose[None]))
        if is_kept:
            log_odds = odds_if_kept(likeness)
        else:
            distance = math.dist(pose[:2], self.last_pose[:2]) / math.exp(pose[LOG_SIZE])
            log_odds = odds_if_found(likeness, match) + odds_of_place(distance, self._has_left)
        return Verdict(match, float(log_odds[0]), float(likeness.marked[0]))

    def confirm(
        self, observation: Observation, pose: Array, verdict: Verdict, situation: Situation
    ) -> None:
        """Account for a frame in which the target is tracked at a full pose."""
        self.locate(pose, situation.frame.shape)
        self._fidelity += _FIDELITY_RATE * (verdict.fidelity - self._fidelity)
        if (peaks := observation.all_peaks) and len(peaks) > 1:
            self.lookalikes.update(peaks.means, pose, situation.seconds)
        is_clear = verdict.match >= _CLEAR_MATCH and verdict.log_odds >= _CLEAR_ODDS
        if (
            self.curator.is_view_due(situation.seconds)
            and is_clear
            and not situation.rivals.on(pose)
        ):
            appearance = Appearance(observation.cues)
            self.curator.propose(situation.frame, pose, appearance, self.lookalikes.poses[:1])

    def locate(self, pose: Array, frame_shape: tuple[int, ...]) -> None:
        """Take the target to be at a full pose for certain."""
        self.last_pose, self.is_unbroken, self._has_left = pose, True, False
        self._most_in_view = max(self._most_in_view, share_in_view(pose, frame_shape))

    def interrupt(self) -> None:
        """Account for a frame in which the box followed nothing, or jumped."""
        self.is_unbroken = False
        self.curator.doubt()

    def coast(self, pose: Array, frame_shape: tuple[int, ...]) -> None:
        """Account for a hidden target that is expected at a full pose."""
        self.last_pose = pose
        self._has_left |= share_in_view(pose, frame_shape) < _LEAVING * self._most_in_view
