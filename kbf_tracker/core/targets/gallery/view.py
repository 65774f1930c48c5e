"""The target at one time, and the negative examples that the same frame gives."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.geometry import LOG_SIZE, overlaps, upright_sides
from kbf_tracker.core.targets.appearance import Appearance
from kbf_tracker.core.targets.gallery.description import describe
from kbf_tracker.core.targets.gallery.matcher import Matcher, numbered_tile, tile_around
from kbf_tracker.core.targets.snapshot import Snapshot

# Tuned: how many places beside the target, and how many that look like it, the first view and
# each later one take as negative examples.
_BESIDE, _ALIKE = (24, 1), (10, 3)
# A place that overlaps the target more than this cannot stand for what it is not.
_APART = 0.1
_GOLDEN_ANGLE = np.pi * (3 - 5**0.5)


@dataclass(frozen=True, eq=False)
class View:
    """`description` is (length,), and `log_size` is that in the frame."""

    snapshot: Snapshot
    log_size: float
    description: Array
    appearance: Appearance
    matcher: Matcher


def take_view(
    number: int, frame: Array, pose: Array, appearance: Appearance, strangers: Array
) -> tuple[View, Array]:
    """The view with this number at a full pose, and descriptions of what it is not.

    Those are `strangers` (k, 5), the background, and places that a search would take for it.
    """
    snapshot, size, is_later = Snapshot.of(frame, pose), pose[LOG_SIZE], number > 0
    turn, is_far = divmod(number, 2)
    tile = numbered_tile(turn, size, frame.shape) if is_far else tile_around(pose[:2], size)
    matcher = Matcher(snapshot)
    alike = matcher.poses(frame, size, tile, pose[None, :2], _ALIKE[is_later])
    others = np.vstack([strangers, alike])
    others = others[overlaps(pose[None], others)[0] < _APART]
    beside = _beside(pose, number + np.arange(_BESIDE[is_later]), frame.shape)
    described = describe(frame, np.vstack([pose, beside, others]))
    return View(snapshot, size, described[0].copy(), appearance, matcher), described[1:]


def _beside(pose: Array, numbers: Array, frame_shape: tuple[int, ...]) -> Array:
    """Full poses (n, 5) around a pose. Successive `numbers` (n,) spread evenly, on a spiral."""
    angles, sides = numbers * _GOLDEN_ANGLE, upright_sides(pose)
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    reaches = 0.8 + 1.8 * (numbers % _BESIDE[0] / _BESIDE[0]) ** 2
    offsets = directions / np.abs(directions).max(axis=1, keepdims=True) * reaches[:, None] * sides
    centres = pose[:2] + offsets
    outside = (centres < -sides / 4) | (centres > frame_shape[1::-1] + sides / 4)
    poses = np.tile(pose, (len(numbers), 1))
    poses[:, :2] += np.where(outside, -offsets, offsets)
    return poses
