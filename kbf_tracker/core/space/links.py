"""One link of a tree of frames, over time. Stamps are nanoseconds."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from kbf_tracker.core.space.rigid import Rigid

# As in tf2.
_KEPT = 10 * 10**9
# A rate measured over less time than this would be mostly noise.
_LEAST_BASIS = 30 * 10**6


class TransformTimeError(ValueError):
    """The transforms are there, but not for the stamp."""


class LateTransformError(TransformTimeError):
    """The stamp is newer than the transforms that have arrived."""


class Link(NamedTuple):
    """The pose of `child` in `parent` at one time."""

    parent: str
    child: str
    stamp: int
    translation: Sequence[float]
    quaternion: Sequence[float]

    @property
    def pose(self) -> Rigid:
        return Rigid.of(self.translation, self.quaternion)


@dataclass
class LinkHistory:
    """One child's links, oldest first.

    tf2 drops a link that is too old to keep, and forgets all when its clock goes back. Here the
    images are the clock, and they may arrive after their links. So the latest links that were out
    of sequence are set `aside`, until it is clear whether they were strays or a new start.
    """

    is_static: bool
    links: list[Link] = field(default_factory=list)
    aside: list[Link] = field(default_factory=list)
    # If the images' clock has gone back and that of the links not yet: the stamp that it left.
    rewound_from: int | None = None

    def add(self, link: Link) -> None:
        step = link.stamp - self.links[-1].stamp if self.links else 0
        if self.is_static or (step < 0 and self.rewound_from is not None):
            self._start_from([link])
            return
        if 0 <= step <= _KEPT or (self.aside and link.stamp < self.aside[-1].stamp):
            self.aside.clear()
        if not 0 <= step <= _KEPT:
            _insert(self.aside, link)
        if abs(step) <= _KEPT:
            _insert(self.links, link)

    def rewind(self, before: int, after: int) -> None:
        if self.aside:
            self._start_from(self.aside)
        elif not self.is_static and self.links[-1].stamp > (before + after) // 2:
            self.rewound_from = before

    def turn_to(self, stamp: int) -> None:
        """Take up the links of another time, if that is the time of the stamp. Zero is now."""
        if self.rewound_from is not None and stamp >= self.rewound_from:
            self.rewound_from = None
        if self.aside:
            own, other = self.links[-1].stamp, self.aside[-1].stamp
            is_nearer = abs(stamp - other) < abs(stamp - own) if stamp else len(self.aside) > 1
            if is_nearer and abs(other - own) > _KEPT:
                self._start_from(self.aside)

    def nearest(self, stamp: int) -> Link:
        """The last link up to the stamp, or else the first."""
        return self.links[max(0, _index(self.links, stamp + 1) - 1)]

    def pose(self, stamp: int, reach: int) -> Rigid:
        before, newest = self.nearest(stamp), self.links[-1]
        if self.rewound_from is not None:
            name = f"{newest.parent} -> {newest.child}"
            raise LateTransformError(f"the images' clock has gone back, and that of {name} has not")
        if self.is_static or before.stamp == stamp:
            return before.pose
        gap = f"{before.parent} -> {before.child} is {abs(stamp - before.stamp) / 1e9:.3f} s"
        if stamp < before.stamp:
            raise TransformTimeError(f"the oldest transform {gap} newer than the image")
        if stamp > newest.stamp + reach:
            raise LateTransformError(f"the newest transform {gap} older than the image")
        if before is newest:
            other = self.nearest(newest.stamp - max(stamp - newest.stamp, _LEAST_BASIS))
        else:
            other = self.links[_index(self.links, stamp)]
        if other is before or other.parent != before.parent:
            return before.pose
        return before.pose.toward(other.pose, (stamp - before.stamp) / (other.stamp - before.stamp))

    def _start_from(self, links: list[Link]) -> None:
        self.links, self.aside, self.rewound_from = links, [], None


def _index(links: list[Link], stamp: int) -> int:
    return bisect_left(links, stamp, key=lambda link: link.stamp)


def _insert(links: list[Link], link: Link) -> None:
    index = _index(links, link.stamp)
    is_repeat = index < len(links) and links[index].stamp == link.stamp
    links[index : index + is_repeat] = [link]
    del links[: _index(links, links[-1].stamp - _KEPT)]
