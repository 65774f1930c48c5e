"""The search for a target that is in doubt, at a bounded cost a frame."""

from collections import deque
from collections.abc import Callable

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.geometry import LOG_SIZE
from kbf_tracker.core.targets.course import Course
from kbf_tracker.core.targets.gallery.gallery import Gallery
from kbf_tracker.core.targets.gallery.matcher import numbered_tile, tile_around
from kbf_tracker.core.targets.gallery.view import View

# Tuned: the doubt that earns a search, its places that are weighed, the turns that one then rests.
_SEARCH_SECONDS, _PLACES, _TRIES_REMEMBERED = 0.02, 5, 3
# The cycles have no common factor, so that every view meets every size.
_TURNS_AN_OLDER_VIEW, _GROWTHS = 3, np.log([1, 1, 1.3, 1, 0.77, 1.7, 0.6])
# Tuned: a course with less spread gets every turn, and any other at least this share of them.
_SURE_SPREAD, _LEAST_NEAR_SHARE = 0.15, 0.2
# A find whose log size is off by more than this gets a second look, so many sizes around it.
_SAME_SIZE, _SECOND_LOOK_REACH = 0.15, 1.0


class Redetector:
    """Each frame searches one tile for one trusted view at one size, and the frames take turns."""

    def __init__(self, gallery: Gallery) -> None:
        self._gallery = gallery
        self._turn, self._tiles_searched, self._need, self._near_turns = 0, 0, 0.0, 0.0
        self._tried: deque[Array] = deque(maxlen=_TRIES_REMEMBERED)

    def is_due(self, need: float) -> bool:
        """Account for a frame with this `need`, in seconds of full doubt. Search if true."""
        self._need += need
        return self._need >= _SEARCH_SECONDS

    def search(
        self, frame: Array, course: Course, taken: Array, promise: Callable[[Array], Array]
    ) -> tuple[Array, Array, View]:
        """Full poses (n, 5), their `promise` (n,), the greatest first, and the view sought.

        They lie away from the centres `taken` (n, 2).
        """
        self._turn, self._need = self._turn + 1, 0.0
        view, expected = self._view(), course.pose
        size, bounds = self._tile(view, course, frame.shape)
        poses = view.matcher.poses(frame, size, bounds, np.vstack([taken, *self._tried]), _PLACES)
        odds = promise(poses)
        best = poses[odds.argmax()]
        if abs(size - expected[LOG_SIZE]) > _SAME_SIZE:
            # At the wrong size, a part of the target can pass for the whole.
            bounds = tile_around(best[:2], expected[LOG_SIZE], _SECOND_LOOK_REACH)
            whole = view.matcher.poses(frame, expected[LOG_SIZE], bounds, taken, count=1)
            poses, odds = np.vstack([poses, whole]), np.append(odds, promise(whole))
        order = np.argsort(-odds)
        self._tried.append(poses[order[0], :2])
        return poses[order], odds[order], view

    def _view(self) -> View:
        """Mostly the latest, and the others in turn."""
        older, is_latest = divmod(self._turn, _TURNS_AN_OLDER_VIEW)
        views = self._gallery.views
        return views[-1 if is_latest else (older - 1) % len(views)]

    def _tile(self, view: View, course: Course, shape: tuple[int, ...]) -> tuple[float, Array]:
        """The log size to search for in this turn, and the bounds (4,) to search."""
        in_view = 1 - course.chance_outside(shape)
        self._near_turns += max(in_view / (1 + course.seconds_unseen), _LEAST_NEAR_SHARE)
        if self._near_turns >= 1 or course.spread < _SURE_SPREAD:
            self._near_turns %= 1
            centre, size = np.clip(course.pose[:2], 0, shape[1::-1]), course.pose[LOG_SIZE]
            return size, tile_around(centre, size, 1.5 + 3 * course.spread)
        self._tiles_searched += 1
        # The box may have shrunk or swollen on its way astray, so the view's own size has turns.
        size = view.log_size if self._tiles_searched % 2 else course.pose[LOG_SIZE]
        size += _GROWTHS[self._tiles_searched % len(_GROWTHS)]
        return size, numbered_tile(self._tiles_searched, size, shape)
