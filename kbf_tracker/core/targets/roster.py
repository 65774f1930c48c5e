"""The targets of one camera, divided among filters as the `grouping` parameter says."""

from collections.abc import Mapping

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.limits import MAX_JOINT_TARGETS, MAX_TARGETS
from kbf_tracker.core.targets.base import BaseTarget
from kbf_tracker.core.targets.budget import Budget
from kbf_tracker.core.targets.config import Config
from kbf_tracker.core.targets.crowd import Crowd
from kbf_tracker.core.targets.filter_bank import Group, Members
from kbf_tracker.core.targets.guide import Guide
from kbf_tracker.core.targets.resting import Rests
from kbf_tracker.core.targets.stepping import Situations, follow, situations_of
from kbf_tracker.core.targets.target import Target
from kbf_tracker.core.targets.track import Track, track_of


class Roster:
    """`last_id` is the highest id that a target has had, and `frame_size` (rows, columns).

    A target with the id 0 is tentative: it is tracked, but not reported.
    In each frame call `follow`, `stepping.conclude` and `finish`. Detections come after the first.
    """

    def __init__(self, config: Config) -> None:
        self.config = config
        self.last_id = 0
        self.frame_size: tuple[int, ...] | None = None
        self.targets: list[BaseTarget] = []
        self.budget = Budget()
        self._crowd: Crowd | None = None
        self._rests = Rests([], np.empty(0), 0.0)
        self._groups: dict[Members, Group] = {}

    @property
    def confirmed(self) -> list[BaseTarget]:
        """In order of id."""
        return sorted((target for target in self.targets if target.id), key=lambda own: own.id)

    def tracks(self) -> list[Track]:
        return [track_of(target) for target in self.confirmed]

    def follow(self, frame: Array, seconds: float, guides: Mapping[int, Guide]) -> Situations:
        """Move every hypothesis into a frame, whatever its resolution."""
        self.resize(frame.shape[:2])
        self.budget.earn(seconds, self.config)
        if self._crowd:
            self._crowd.move(frame, seconds, guides)
        situations = situations_of(self.targets, frame, seconds, guides)
        follow(self._regroup(), situations, self._rests.choose(situations, self.budget))
        return situations

    def finish(self, frame: Array, seconds: float) -> None:
        """Note the points on the targets, which the flow may look for in the next frame."""
        self._rests = Rests(self._with_cues, frame, seconds * self.budget.rates["cues"])
        is_needed = len(self._with_cues) < len(self.targets)
        self._crowd = Crowd(self.targets, frame) if is_needed else None

    def replace(self, old: BaseTarget, new: BaseTarget) -> None:
        self.targets[self.targets.index(old)] = new
        self.remove()

    def insert(self, target: BaseTarget) -> None:
        """Take a target, in place of any with its id."""
        self.resize(target.frame_shape)
        self.remove(*(own for own in self.confirmed if own.id == target.id))
        self.targets.append(target)
        self.last_id = max(self.last_id, target.id)

    def confirm(self, target: BaseTarget) -> None:
        """Give a tentative target its id."""
        self.last_id = target.id = self.last_id + 1

    def remove(self, *targets: BaseTarget) -> None:
        """Drop targets, and all that refers to them."""
        self.targets = [own for own in self.targets if own not in targets]
        living = {own for target in self._with_cues for own in target.hypotheses}
        self._groups = {key: own for key, own in self._groups.items() if living.issuperset(key)}

    def reconfigure(self, config: Config) -> None:
        """Adopt other parameters. Targets keep their ids and places."""
        self.config = config
        for target in self.targets:
            target.reconfigure(config)

    def resize(self, size: tuple[int, ...]) -> None:
        """Scale the targets to frames of this size (rows, columns)."""
        old, self.frame_size = self.frame_size or size, size
        if old != size:
            for target in self.targets:
                target.rescale(np.divide(size, old)[::-1], size)

    def find(self, target_id: int) -> BaseTarget:
        """The target with this id, or a ValueError."""
        targets = {target.id: target for target in self.confirmed}
        if target_id not in list(targets):
            raise ValueError(f"there is no target {target_id!r}: the ids in use are {[*targets]}")
        return targets[target_id]

    @property
    def _with_cues(self) -> list[Target]:
        return [own for own in self.targets if isinstance(own, Target)]

    def _regroup(self) -> list[Group]:
        """Unless each is separate, the targets' heaviest hypotheses share one filter."""
        is_separate = self.config.tracker.grouping == "separate"
        targets = self._with_cues
        sharing = [] if is_separate else sorted(targets, key=lambda own: own.id)
        leads = {own.lead: own.rng for own in sharing if own.id and own.lead}
        wanted: dict[Members, np.random.Generator] = {
            (own,): one.rng for one in targets for own in one.hypotheses if own not in leads
        }
        if leads:
            wanted[tuple(leads)] = next(iter(leads.values()))
        kept = {key: own for key, own in self._groups.items() if own.is_current}
        self._groups = {key: kept.get(key) or Group(key, rng) for key, rng in wanted.items()}
        return list(self._groups.values())


def most_targets(config: Config) -> int:
    """How many targets the configured grouping can follow."""
    return MAX_JOINT_TARGETS if config.tracker.grouping == "joint" else MAX_TARGETS


def check_count(count: int, config: Config) -> None:
    """A ValueError if the configured grouping cannot follow so many targets."""
    if count > (limit := most_targets(config)):
        grouping = config.tracker.grouping
        raise ValueError(f"{count} targets are too many for grouping '{grouping}': keep to {limit}")
