"""All that is needed to search for a target again, later or with another camera."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.targets.appearance import Appearance
from kbf_tracker.core.targets.config import Config
from kbf_tracker.core.targets.course import Course
from kbf_tracker.core.targets.gallery.gallery import NOBODY
from kbf_tracker.core.targets.roster import Roster, check_count
from kbf_tracker.core.targets.snapshot import Snapshot
from kbf_tracker.core.targets.target import Target


@dataclass(frozen=True, eq=False)
class SavedTarget:
    """A target's `views`, the marked one first, and its last full `pose` in such a frame."""

    id: int
    views: Sequence[Snapshot]
    pose: Array
    frame_size: tuple[int, ...]


def saved_targets(roster: Roster) -> list[SavedTarget]:
    """Of every target, in order of id."""
    return [
        SavedTarget(
            own.id, [view.snapshot for view in own.gallery.views], own.pose, own.frame_shape
        )
        for own in roster.confirmed
    ]


def recall(roster: Roster, saved: Sequence[SavedTarget]) -> list[int]:
    """Add them all as lost targets, or none and raise ValueError. Returns their ids.

    Each keeps its own id, unless the roster has used that one.
    """
    check_count(len(roster.confirmed) + len(saved), roster.config)
    last_id, size, targets = roster.last_id, roster.frame_size, {}
    for kept in sorted(saved, key=lambda kept: kept.id):
        last_id, size = max(last_id + 1, kept.id), size or kept.frame_size
        target = _lost_target(last_id, kept, roster.config)
        # One factor for both sides: another camera's pixels are square too, whatever its format.
        target.rescale(np.full(2, max(size) / max(kept.frame_size)), size)
        targets[kept] = target
    for target in targets.values():
        roster.insert(target)
    return [targets[kept].id for kept in saved]


def _lost_target(target_id: int, kept: SavedTarget, config: Config) -> Target:
    marked, *later = kept.views
    target = Target(target_id, marked.pixels, marked.pose, config)
    for view in later:
        appearance = Appearance(config.make_cues(view.pixels, view.pose))
        target.gallery.propose(view.pixels, view.pose, appearance, NOBODY)
    target.gallery.approve()
    target.lose(Course.forgotten(kept.pose))
    return target
