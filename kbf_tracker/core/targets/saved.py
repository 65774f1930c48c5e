"""All that is needed to search for a target again, later or with another camera."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.targets.appearance import Appearance
from kbf_tracker.core.targets.config import Config
from kbf_tracker.core.targets.course import Course
from kbf_tracker.core.targets.gallery.embeddings import Embeddings
from kbf_tracker.core.targets.gallery.gallery import NOBODY
from kbf_tracker.core.targets.roster import Roster, check_count
from kbf_tracker.core.targets.snapshot import Snapshot
from kbf_tracker.core.targets.target import Target


@dataclass(frozen=True, eq=False)
class SavedTarget:
    """A target's `views`, the marked one first, and its last full `pose` in such a frame.

    `label` is its class, if it has one, and `embedding_model` names the file that embedded it.
    """

    id: int
    views: Sequence[Snapshot]
    pose: Array
    frame_size: tuple[int, ...]
    label: str
    embedding_model: str
    embeddings: Embeddings


def saved_targets(roster: Roster) -> list[SavedTarget]:
    """Of every target, in order of id."""
    return [
        SavedTarget(
            own.id,
            own.snapshots,
            own.pose,
            own.frame_shape,
            own.record.label,
            own.config.embedding_name,
            copy(own.embeddings),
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
        target = lost_target(last_id, kept.views, roster.config)
        target.course = Course.forgotten(kept.pose)
        if kept.label:
            target.record.recall(kept.label)
        if kept.embedding_model == roster.config.embedding_name:
            target.embeddings = Embeddings(kept.embeddings.views, kept.embeddings.negatives)
        # One factor for both sides: another camera's pixels are square too, whatever its format.
        target.rescale(np.full(2, max(size) / max(kept.frame_size)), size)
        targets[kept] = target
    for target in targets.values():
        roster.insert(target)
    return [targets[kept].id for kept in saved]


def lost_target(
    target_id: int, views: Sequence[Snapshot], config: Config, serial: int = 0
) -> Target:
    """One that is known by these views alone. It has yet to be given a course."""
    marked, *later = views
    target = Target(target_id, marked.pixels, marked.pose, config, serial)
    for view in later:
        appearance = Appearance(config.make_cues(view.pixels, view.pose))
        target.gallery.propose(view.pixels, view.pose, appearance, NOBODY)
    target.gallery.approve()
    target.lose(target.course)
    return target
