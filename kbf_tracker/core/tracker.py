"""The front door: targets go in, and each frame gives their tracks."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.frames import checked_frame, checked_stamp, time_step
from kbf_tracker.core.geometry import checked_box, pose_of
from kbf_tracker.core.limits import MAX_JOINT_TARGETS, MAX_TARGETS
from kbf_tracker.core.targets.config import Config
from kbf_tracker.core.targets.group import Group
from kbf_tracker.core.targets.guide import Guide
from kbf_tracker.core.targets.target import Target
from kbf_tracker.core.targets.track import Track


class Tracker:
    """Follows any number of marked targets through the frames of one camera.

    `parameters` maps dotted names to values; `filter` and `seed`, if given, override theirs.
    A call that raises ValueError has changed nothing.
    """

    def __init__(
        self,
        filter: str | None = None,
        seed: int | None = None,
        parameters: Mapping[str, Any] | None = None,
    ) -> None:
        given = {"filter": filter, "seed": seed}
        overrides = {name: value for name, value in given.items() if value is not None}
        self._config = Config({**(parameters or {}), **overrides})
        self._groups: list[Group] = []
        self._last_id = 0
        self._stamp: float | None = None
        self._frame_size: tuple[int, ...] | None = None

    @property
    def parameters(self) -> dict[str, Any]:
        """The value in force of every parameter, by dotted name."""
        return dict(self._config.values)

    @property
    def tracks(self) -> list[Track]:
        """The latest track of every target, new ones included, in order of id."""
        tracks = [track for group in self._groups for track in group.tracks()]
        return sorted(tracks, key=lambda track: track.id)

    def add(
        self,
        frame: Array,
        box: Iterable[float],
        stamp: float | None = None,
        *,
        target_id: int | None = None,
        later_frames: Iterable[tuple[Array, float | None]] = (),
    ) -> int:
        """Start a target at `box` (x, y, width, height) in `frame`, and return its id.

        With `target_id`, that target starts afresh instead. If the frame is an old one, give the
        (frame, stamp) pairs that `update` has had since as `later_frames`: the target catches up.
        """
        frame, stamp = checked_frame(frame), checked_stamp(stamp)
        pose = pose_of(checked_box(box, frame.shape))
        if target_id is None:
            _check_count(len(self._targets()) + 1, self._config)
        else:
            self._check_id(target_id)
        target = Target(target_id or self._last_id + 1, frame, pose, self._config)
        group, size = Group({target: target.prior()}, self._config), frame.shape[:2]
        for later_frame, later_stamp in later_frames:
            later_frame, later_stamp = checked_frame(later_frame), checked_stamp(later_stamp)
            group = self._rescaled(group, size, later_frame.shape[:2])
            group.step(later_frame, time_step(stamp, later_stamp))
            stamp, size = later_stamp, later_frame.shape[:2]

        self._drop(target.id)
        self._resize(size)
        self._groups.append(group)
        if self._config.tracker.grouping != "separate":
            self._regroup(self._densities())
        self._last_id = max(self._last_id, target.id)
        self._stamp = self._stamp if stamp is None else stamp
        return target.id

    def update(
        self, frame: Array, stamp: float | None = None, *, guides: Mapping[int, Guide] | None = None
    ) -> list[Track]:
        """Track every target into `frame`, taken at `stamp` seconds (30 frames a second without).

        If the resolution has changed, the tracks are scaled to the new one. `guides` holds, by
        target id, what is known from outside the image, such as the camera's motion.
        """
        frame, stamp = checked_frame(frame), checked_stamp(stamp)
        self._resize(frame.shape[:2])
        seconds, self._stamp = time_step(self._stamp, stamp), stamp
        everyone = self._targets()
        for group in self._groups:
            group.step(frame, seconds, everyone, guides)
        return self.tracks

    def remove(self, target_id: int) -> None:
        """Stop tracking a target. Its id is not used again."""
        self._check_id(target_id)
        self._drop(target_id)

    def clear(self) -> None:
        """Remove every target."""
        self._groups = []

    def configure(self, parameters: Mapping[str, Any]) -> None:
        """Change parameters, all of them or none. Targets keep their ids and places."""
        config = Config({**self._config.values, **parameters})
        _check_count(len(self._targets()), config)
        if config.values != self._config.values:
            priors = {
                target: target.reconfigure(config, density)
                for target, density in self._densities().items()
            }
            self._config = config
            self._regroup(priors)

    def _targets(self) -> list[Target]:
        return [target for group in self._groups for target in group.targets]

    def _densities(self) -> dict[Target, GaussianMixture]:
        return {target: own for group in self._groups for target, own in group.densities().items()}

    def _regroup(self, priors: Mapping[Target, GaussianMixture]) -> None:
        if self._config.tracker.grouping == "separate":
            self._groups = [Group({target: own}, self._config) for target, own in priors.items()]
        else:
            self._groups = [Group(priors, self._config)] if priors else []

    def _drop(self, target_id: int) -> None:
        for group in list(self._groups):
            kept = {
                target: own for target, own in group.densities().items() if target.id != target_id
            }
            if len(kept) < len(group.targets):
                self._groups.remove(group)
                self._groups += [Group(kept, self._config)] if kept else []

    def _resize(self, size: tuple[int, ...]) -> None:
        self._groups = [self._rescaled(g, self._frame_size or size, size) for g in self._groups]
        self._frame_size = size

    def _rescaled(self, group: Group, old: tuple[int, ...], new: tuple[int, ...]) -> Group:
        if old == new:
            return group
        for target in group.targets:
            target.rescale(np.divide(new, old)[::-1], new)
        return Group({target: target.prior() for target in group.targets}, self._config)

    def _check_id(self, target_id: int) -> None:
        ids = sorted(target.id for target in self._targets())
        if target_id not in ids:
            raise ValueError(f"there is no target {target_id!r}: the ids in use are {ids}")


def _check_count(count: int, config: Config) -> None:
    grouping = config.tracker.grouping
    limit = MAX_JOINT_TARGETS if grouping == "joint" else MAX_TARGETS
    if count > limit:
        raise ValueError(f"{count} targets are too many for grouping '{grouping}': keep to {limit}")
