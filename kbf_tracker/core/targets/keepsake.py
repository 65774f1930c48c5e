"""All that is needed to search for a target again, later or with another camera."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.targets.config import Config
from kbf_tracker.core.targets.pose_space import PoseSpace
from kbf_tracker.core.targets.roster import Roster, check_count
from kbf_tracker.core.targets.snapshot import Snapshot
from kbf_tracker.core.targets.target import Target


@dataclass(frozen=True, eq=False)
class Keepsake:
    """A target's `views`, the marked one first, and its last full `pose` in such a frame."""

    id: int
    views: Sequence[Snapshot]
    pose: Array
    frame_size: tuple[int, ...]


def keepsakes_of(roster: Roster) -> list[Keepsake]:
    """Of every target, in order of id."""
    return [
        Keepsake(target.id, tuple(target.memory.views), target.pose, target.space.frame_shape[:2])
        for target in sorted(roster.targets, key=lambda target: target.id)
    ]


def recall(roster: Roster, keepsakes: Sequence[Keepsake]) -> list[int]:
    """Add them all as lost targets, or none and raise ValueError. Returns their ids.

    Each keeps its own id, unless the roster has used that one.
    """
    check_count(len(roster.targets) + len(keepsakes), roster.config)
    last_id, size, targets = roster.last_id, roster.frame_size, {}
    for kept in sorted(keepsakes, key=lambda kept: kept.id):
        last_id, size = max(last_id + 1, kept.id), size or kept.frame_size
        target = _lost_target(last_id, kept, roster.config)
        # One factor for both sides: another camera's pixels are square too, whatever its format.
        target.rescale(np.full(2, max(size) / max(kept.frame_size)), size)
        targets[kept] = target
    for target in targets.values():
        roster.insert(target)
    return [targets[kept].id for kept in keepsakes]


def _lost_target(target_id: int, kept: Keepsake, config: Config) -> Target:
    marked, *later = kept.views
    target = Target(target_id, marked.pixels, marked.pose, config)
    for view in later:
        target.resume(view.pixels, view.pose)
    target.pose = kept.pose
    target.space = PoseSpace(kept.pose, config.pose_dimension, kept.frame_size)
    target.whereabouts.locate(kept.pose, kept.frame_size)
    target.life_cycle.missed(0.0, np.inf)
    return target
