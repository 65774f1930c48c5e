"""The targets of one camera, divided among filters as the `grouping` parameter says."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.limits import MAX_JOINT_TARGETS, MAX_TARGETS
from kbf_tracker.core.targets.config import Config
from kbf_tracker.core.targets.group import Group
from kbf_tracker.core.targets.guide import Guide
from kbf_tracker.core.targets.stepping import step_groups
from kbf_tracker.core.targets.target import Target
from kbf_tracker.core.targets.track import Track


class Roster:
    """`last_id` is the highest id that a target has had, and `frame_size` (rows, columns)."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.last_id = 0
        self.frame_size: tuple[int, ...] | None = None
        self._groups: list[Group] = []

    @property
    def targets(self) -> list[Target]:
        return [target for group in self._groups for target in group.targets]

    def tracks(self) -> list[Track]:
        """The latest track of every target, in order of id."""
        tracks = [track for group in self._groups for track in group.tracks()]
        return sorted(tracks, key=lambda track: track.id)

    def densities(self) -> dict[Target, GaussianMixture]:
        """What is believed of each target."""
        return {target: own for group in self._groups for target, own in group.densities().items()}

    def group_of(self, target: Target) -> Group:
        return next(group for group in self._groups if target in group.targets)

    def step(self, frame: Array, seconds: float, guides: Mapping[int, Guide] | None = None) -> None:
        """Track every target into a frame, whatever its resolution."""
        self.resize(frame.shape[:2])
        if self._groups:
            step_groups(self._groups, frame, seconds, guides or {})

    def insert(self, target: Target, prior: GaussianMixture | None = None) -> None:
        """Take a target, by default at rest, in place of any with its id."""
        self.resize(target.space.frame_shape[:2])
        self._adopt(Group({target: prior or target.prior()}, self.config))

    def merge(self, other: Roster) -> None:
        """Take over another roster's targets as they are, in place of any with their ids."""
        if other.frame_size:
            self.resize(other.frame_size)
        for group in other._groups:
            self._adopt(group)

    def remove(self, target_id: int) -> None:
        """Drop the target with this id, if there is one."""
        for group in list(self._groups):
            if any(target.id == target_id for target in group.targets):
                kept = {t: own for t, own in group.densities().items() if t.id != target_id}
                self._groups.remove(group)
                self._groups += [Group(kept, self.config)] if kept else []

    def clear(self) -> None:
        self._groups = []

    def reconfigure(self, config: Config) -> None:
        """Adopt other parameters. Targets keep their ids and places."""
        priors = {t: t.reconfigure(config, density) for t, density in self.densities().items()}
        self.config = config
        self._regroup(priors)

    def resize(self, size: tuple[int, ...]) -> None:
        """Scale the targets to frames of this size (rows, columns)."""
        old, self.frame_size = self.frame_size or size, size
        if old != size:
            for target in self.targets:
                target.rescale(np.divide(size, old)[::-1], size)
            self._regroup({target: target.prior() for target in self.targets})

    def check_id(self, target_id: int) -> None:
        """A ValueError unless a target has this id."""
        ids = sorted(target.id for target in self.targets)
        if target_id not in ids:
            raise ValueError(f"there is no target {target_id!r}: the ids in use are {ids}")

    def _adopt(self, group: Group) -> None:
        for target in group.targets:
            self.remove(target.id)
            self.last_id = max(self.last_id, target.id)
        self._groups.append(group)
        if self.config.tracker.grouping != "separate":
            self._regroup(self.densities())

    def _regroup(self, priors: Mapping[Target, GaussianMixture]) -> None:
        if self.config.tracker.grouping == "separate":
            self._groups = [Group({target: own}, self.config) for target, own in priors.items()]
        else:
            self._groups = [Group(priors, self.config)] if priors else []


def most_targets(config: Config) -> int:
    """How many targets the configured grouping can follow."""
    return MAX_JOINT_TARGETS if config.tracker.grouping == "joint" else MAX_TARGETS


def check_count(count: int, config: Config) -> None:
    """A ValueError if the configured grouping cannot follow so many targets."""
    if count > (limit := most_targets(config)):
        grouping = config.tracker.grouping
        raise ValueError(f"{count} targets are too many for grouping '{grouping}': keep to {limit}")
