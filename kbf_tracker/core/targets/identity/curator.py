"""Decides what goes into a target's memory, so that drift cannot teach it."""

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.geometry import LOG_SIZE, overlaps, upright_sides
from kbf_tracker.core.targets.appearance import Appearance
from kbf_tracker.core.targets.identity.description import describe
from kbf_tracker.core.targets.identity.finder import Finder, numbered_tile, tile_around
from kbf_tracker.core.targets.identity.memory import Memory, View
from kbf_tracker.core.targets.snapshot import Snapshot

# Tuned: the seconds between views, and how many other places are described with each.
_VIEW_PERIOD = 0.3
_BACKGROUND_PATCHES = 24
_MOST_ALIKE_AT_FIRST = 10
_MOST_ALIKE_LATER = 3
# A place that overlaps the target more than this cannot stand for what it is not.
_APART = 0.1
_GOLDEN_ANGLE = np.pi * (3 - 5**0.5)


class Curator:
    """Fills the `memory` of a target marked at a full `pose`, whose cues were `appearance`.

    A view is on probation until the next is taken, and any doubt in between drops it.
    """

    def __init__(self, frame: Array, pose: Array, appearance: Appearance) -> None:
        self._views_taken = 0
        self._seconds_since_view = 0.0
        self._on_probation: tuple[View, Array] | None = None
        background = _around(pose, np.arange(_BACKGROUND_PATCHES), frame.shape)
        self.memory = Memory(*self._view(frame, pose, appearance, background, _MOST_ALIKE_AT_FIRST))

    def is_view_due(self, seconds: float) -> bool:
        """Account for `seconds` more of tracking, and say whether to propose a view."""
        self._seconds_since_view += seconds
        return self._seconds_since_view >= _VIEW_PERIOD

    def propose(self, frame: Array, pose: Array, appearance: Appearance, others: Array) -> None:
        """Take a view at a full pose. `others` (k, 5) are known not to be the target."""
        if self._on_probation:
            self.memory.remember(*self._on_probation)
        others = np.vstack([others, _around(pose, np.array([self._views_taken]), frame.shape)])
        self._on_probation = self._view(frame, pose, appearance, others, _MOST_ALIKE_LATER)
        self._seconds_since_view = 0.0

    def trust(self, frame: Array, pose: Array, appearance: Appearance) -> None:
        """Take a view on someone else's word, with no probation."""
        self.memory.remember(
            *self._view(frame, pose, appearance, np.empty((0, 5)), _MOST_ALIKE_LATER)
        )

    def doubt(self) -> None:
        """Drop the view that is on probation."""
        self._on_probation = None

    def _view(
        self, frame: Array, pose: Array, appearance: Appearance, others: Array, most_alike: int
    ) -> tuple[View, Array]:
        """With descriptions of `others`, and of the places that a search would take for it."""
        snapshot, size = Snapshot.of(frame, pose), pose[LOG_SIZE]
        number, is_far = divmod(self._views_taken, 2)
        self._views_taken += 1
        tile = numbered_tile(number, size, frame.shape) if is_far else tile_around(pose[:2], size)
        finder = Finder(snapshot)
        alike = finder.poses(frame, size, tile, pose[None, :2], most_alike)
        alike = alike[overlaps(pose[None], alike)[0] < _APART]
        described = describe(frame, np.vstack([pose, others, alike]))
        return View(snapshot, size, described[:, :1], appearance, finder), described[:, 1:]


def _around(pose: Array, numbers: Array, frame_shape: tuple[int, ...]) -> Array:
    """Full poses (n, 5) beside a pose. Successive `numbers` (n,) spread evenly, on a spiral."""
    angles, sides = numbers * _GOLDEN_ANGLE, upright_sides(pose)
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    reaches = 0.8 + 1.8 * (numbers % _BACKGROUND_PATCHES / _BACKGROUND_PATCHES) ** 2
    offsets = directions / np.abs(directions).max(axis=1, keepdims=True) * reaches[:, None] * sides
    centres = pose[:2] + offsets
    outside = (centres < -sides / 4) | (centres > frame_shape[1::-1] + sides / 4)
    poses = np.tile(pose, (len(numbers), 1))
    poses[:, :2] += np.where(outside, -offsets, offsets)
    return poses
