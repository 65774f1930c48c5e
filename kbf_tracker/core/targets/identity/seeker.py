"""The search for a target that is not being tracked, at a bounded cost a frame."""

from collections import deque
from typing import NamedTuple

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.base import Search
from kbf_tracker.core.geometry import LOG_SIZE
from kbf_tracker.core.targets.appearance import Observation
from kbf_tracker.core.targets.identity.description import describe
from kbf_tracker.core.targets.identity.finder import numbered_tile, tile_around
from kbf_tracker.core.targets.identity.memory import Memory, View
from kbf_tracker.core.targets.identity.odds import odds_if_found
from kbf_tracker.core.targets.identity.whereabouts import Whereabouts
from kbf_tracker.core.targets.life_cycle import LifeCycle
from kbf_tracker.core.targets.pose_space import PoseSpace
from kbf_tracker.core.targets.rivals import Rivals
from kbf_tracker.core.targets.situation import Situation

# Tuned: how many places of a tile the memory checks. The cues check the best of them.
_PLACES = 5
# The cycles have no common factor, so that every view meets every size.
_TURNS_AN_OLDER_VIEW = 3
_TURNS_A_RETURN = 5
_GROWTHS = np.log([1, 1, 1.3, 1, 0.77, 1.7, 0.6])
_TRIES_REMEMBERED = 3
# As shares of a tile's side: the search around a known place, and the second look at a find.
_NEAR_SHARE = 0.5
_SECOND_LOOK_SHARE = 0.12
# Log sizes that differ by less than this need no second look.
_SAME_SIZE = 0.15


class Sighting(NamedTuple):
    """A full pose at which the target may be, and what cues see there."""

    pose: Array
    observation: Observation


class Seeker:
    """Each frame searches one tile for one trusted view at one size, and the frames take turns."""

    def __init__(self, memory: Memory, whereabouts: Whereabouts, life_cycle: LifeCycle) -> None:
        self._memory, self._whereabouts, self._life_cycle = memory, whereabouts, life_cycle
        self._turn = 0
        self._tiles_searched = 0
        self._tried: deque[Array] = deque(maxlen=_TRIES_REMEMBERED)

    def seek(
        self, situation: Situation, pose: Array, others: Rivals, space: PoseSpace
    ) -> Sighting | None:
        """The likeliest place for a target whose box is at a full pose, away from `others`."""
        self._turn += 1
        life_cycle, last, taken = self._life_cycle, self._whereabouts.last_pose, others.poses[:, :2]
        if life_cycle.is_following and life_cycle.status != "tracking":
            taken = np.vstack([taken, pose[:2]])
        frame, place, view = situation.frame, situation.guide.place, self._view()
        size, bounds = self._tile(view, last, life_cycle.status == "lost", situation)
        poses = view.finder.poses(frame, size, bounds, np.vstack([taken, *self._tried]), _PLACES)
        if place is not None:
            poses = np.vstack([np.append(place, poses[0, len(place) :]), poses])
        best, odds = self._best(space.full(poses), situation)
        if best is not None and abs(size - last[LOG_SIZE]) > _SAME_SIZE:
            # At the wrong size, a part of the target can pass for the whole.
            bounds = tile_around(best[:2], last[LOG_SIZE], _SECOND_LOOK_SHARE)
            whole = view.finder.poses(frame, last[LOG_SIZE], bounds, taken, count=1)
            best, odds = self._best(space.full(np.vstack([best, whole])), situation)
        if best is None:
            return None
        self._tried.append(best[:2])
        if life_cycle.status == "tracking" and odds < life_cycle.odds_to_beat:
            return None
        observation = view.appearance.observe(frame, Search.at(best, space.dimension))
        return Sighting(space.full(observation.best_pose()), observation)

    def _view(self) -> View:
        """Mostly the latest, and the others in turn."""
        older, is_latest = divmod(self._turn, _TURNS_AN_OLDER_VIEW)
        trusted = self._memory.trusted
        return trusted[-1 if is_latest else (older - 1) % len(trusted)]

    def _tile(
        self, view: View, last: Array, anywhere: bool, situation: Situation
    ) -> tuple[float, Array]:
        """The log size to search for in this turn, and the bounds (4,) to search."""
        if (place := situation.guide.place) is not None:
            return place[LOG_SIZE], tile_around(place[:2], place[LOG_SIZE], _NEAR_SHARE)
        # The box may have shrunk or swollen on its way astray, so the view's own size has turns.
        size = view.log_size if self._turn % 2 else last[LOG_SIZE]
        if not anywhere or self._turn % _TURNS_A_RETURN == 0:
            return size, tile_around(last[:2], size, 1.0 if anywhere else _NEAR_SHARE)
        self._tiles_searched += 1
        size += _GROWTHS[self._turn % len(_GROWTHS)]
        return size, numbered_tile(self._tiles_searched, size, situation.frame.shape)

    def _best(self, poses: Array, situation: Situation) -> tuple[Array | None, float]:
        """The memory's choice of full poses (n, 5), and its log odds if the cues match fully."""
        poses = poses[~situation.guide.refuses(poses)]
        if not len(poses):
            return None, -np.inf
        odds = odds_if_found(self._memory.likeness(describe(situation.frame, poses)), match=1)
        return poses[odds.argmax()], odds.max()
