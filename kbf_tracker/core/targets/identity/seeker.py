"""The search for a target that is not being tracked, at a bounded cost a frame."""

from collections import deque
from typing import NamedTuple

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.base import Search
from kbf_tracker.core.geometry import LOG_SIZE
from kbf_tracker.core.targets.appearance import Observation
from kbf_tracker.core.targets.identity.description import describe
from kbf_tracker.core.targets.identity.finder import Finder, numbered_tile, tile_around
from kbf_tracker.core.targets.identity.memory import Memory, View
from kbf_tracker.core.targets.identity.odds import odds_if_found
from kbf_tracker.core.targets.pose_space import PoseSpace
from kbf_tracker.core.targets.situation import Situation

# Tuned: how many places of a tile the memory checks. The cues check the best of them.
_PLACES = 5
# The three cycles have no common factor, so that every view meets every size.
_TURNS_AN_OLDER_VIEW = 3
_TURNS_A_RETURN = 4
_GROWTHS = np.log([1, 1, 1.3, 1, 0.77, 1.7, 0.6])
_TRIES_REMEMBERED = 3
# The side of a search around a known place, as a share of a tile's.
_NEAR_SHARE = 0.5


class Sighting(NamedTuple):
    """A full pose at which the target may be, and what the cues of a trusted view see there."""

    pose: Array
    observation: Observation


class Seeker:
    """Each frame searches one tile for one trusted view at one size, and the frames take turns."""

    def __init__(self, memory: Memory) -> None:
        self._memory = memory
        self._turn = 0
        self._tiles_searched = 0
        self._finders: dict[View, Finder] = {}
        self._tried: deque[Array] = deque(maxlen=_TRIES_REMEMBERED)

    def seek(
        self, situation: Situation, last: Array, anywhere: bool, taken: Array, space: PoseSpace
    ) -> Sighting | None:
        """The likeliest place near the full pose `last`, or `anywhere`, but not `taken` (n, 2)."""
        self._turn += 1
        older_view, is_latest = divmod(self._turn, _TURNS_AN_OLDER_VIEW)
        trusted = self._memory.trusted
        view = trusted[-1 if is_latest else (older_view - 1) % len(trusted)]
        shape = np.append(last[LOG_SIZE], view.snapshot.pose[LOG_SIZE + 1 :])
        frame, place = situation.frame, situation.guide.place
        if place is not None:
            shape[0] = place[LOG_SIZE]
            bounds = tile_around(place[:2], shape[0], _NEAR_SHARE)
        elif anywhere and self._turn % _TURNS_A_RETURN:
            self._tiles_searched += 1
            shape[0] += _GROWTHS[self._turn % len(_GROWTHS)]
            bounds = numbered_tile(self._tiles_searched, shape[0], frame.shape)
        else:
            bounds = tile_around(last[:2], shape[0], 1.0 if anywhere else _NEAR_SHARE)
        taken = np.vstack([taken, *self._tried])
        centres = self._finder(view).centres(frame, shape[0], bounds, taken, _PLACES)
        poses = np.hstack([centres, np.tile(shape, (_PLACES, 1))])
        poses = space.full(poses if place is None else np.vstack([[*place[:2], *shape], poses]))
        poses = poses[~situation.guide.refuses(poses)]
        if not len(poses):
            return None
        best = poses[odds_if_found(self._memory.likeness(describe(frame, poses)), 0).argmax()]
        self._tried.append(best[:2])
        observation = view.appearance.observe(frame, Search.at(best, space.dimension))
        return Sighting(space.full(observation.best_pose()), observation)

    def _finder(self, view: View) -> Finder:
        trusted = self._memory.trusted
        self._finders = {own: finder for own, finder in self._finders.items() if own in trusted}
        if view not in self._finders:
            self._finders[view] = Finder(view.snapshot)
        return self._finders[view]
