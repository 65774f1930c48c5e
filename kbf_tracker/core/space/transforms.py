"""A tree of coordinate frames over time, which answers as tf2 does. Stamps are nanoseconds."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from kbf_tracker.core.space.rigid import IDENTITY, Rigid

# Both as in tf2.
_KEPT = 10 * 10**9
_SQUARED_LENGTH_TOLERANCE = 0.01
# A rate measured over less time than this would be mostly noise.
_LEAST_BASIS = 30 * 10**6


class LateTransformError(ValueError):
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
class _History:
    """One child's links, oldest first."""

    is_static: bool
    links: list[Link] = field(default_factory=list)

    def add(self, link: Link) -> None:
        # tf2 forgets when the clock goes back, as at the end of a looping bag. There is no clock
        # here, so a link that is too old to keep stands for that.
        if self.is_static or (self.links and link.stamp < self.links[-1].stamp - _KEPT):
            self.links.clear()
        index = self._index(link.stamp)
        is_repeat = index < len(self.links) and self.links[index].stamp == link.stamp
        self.links[index : index + is_repeat] = [link]
        del self.links[: self._index(self.links[-1].stamp - _KEPT)]

    def nearest(self, stamp: int) -> Link:
        """The last link up to the stamp, or else the first."""
        return self.links[max(0, self._index(stamp + 1) - 1)]

    def pose(self, stamp: int, reach: int) -> Rigid:
        before, newest = self.nearest(stamp), self.links[-1]
        if self.is_static or before.stamp == stamp:
            return before.pose
        gap = f"{before.parent} -> {before.child} is {abs(stamp - before.stamp) / 1e9:.3f} s"
        if stamp < before.stamp:
            raise ValueError(f"the oldest transform {gap} newer than the image")
        if stamp > newest.stamp + reach:
            raise LateTransformError(f"the newest transform {gap} older than the image")
        if before is newest:
            other = self.nearest(newest.stamp - max(stamp - newest.stamp, _LEAST_BASIS))
        else:
            other = self.links[self._index(stamp)]
        if other is before or other.parent != before.parent:
            return before.pose
        return before.pose.toward(other.pose, (stamp - before.stamp) / (other.stamp - before.stamp))

    def _index(self, stamp: int) -> int:
        return bisect_left(self.links, stamp, key=lambda link: link.stamp)


class Transforms:
    """Keeps every static link, and the last ten seconds of the others."""

    def __init__(self) -> None:
        self._histories: dict[str, _History] = {}

    def add(self, link: Link, is_static: bool = False) -> None:
        """Raises ValueError for a link that tf2 would ignore."""
        link = link._replace(parent=_plain(link.parent), child=_plain(link.child))
        name = f"the transform {link.parent!r} -> {link.child!r}"
        if not link.parent or not link.child or link.parent == link.child:
            raise ValueError(f"{name} needs two different frames")
        is_unit = abs(sum(part * part for part in link.quaternion) - 1) < _SQUARED_LENGTH_TOLERANCE
        if not (is_unit and all(map(math.isfinite, link.translation))):
            raise ValueError(
                f"{name} has the translation {link.translation} and the rotation "
                f"{link.quaternion}: it needs finite numbers and a unit quaternion"
            )
        history = self._histories.get(link.child)
        if history is None or history.is_static != is_static:
            history = self._histories[link.child] = _History(is_static)
        history.add(link)

    def lookup(self, target: str, source: str, stamp: int, reach: int = 0) -> Rigid:
        """The pose of `source` in `target`, or a ValueError that says what is missing.

        A link is extrapolated at its latest rate for up to `reach`, which tf2 never does.
        Stamp zero means the newest time at which all the links between the two are known.
        """
        paths = self._paths(_plain(target), _plain(source), stamp or math.inf)
        if not stamp:
            moving = [history for path in paths for history in path if not history.is_static]
            stamp = min((history.links[-1].stamp for history in moving), default=0)
        poses = [IDENTITY, IDENTITY]
        for side, path in enumerate(paths):
            for history in path:
                poses[side] = history.pose(stamp, reach) @ poses[side]
        return poses[0].inverse @ poses[1]

    def _paths(self, target: str, source: str, stamp: float) -> list[list[_History]]:
        """The links from each of the two frames up to their first common ancestor."""
        lines = self._ancestors(target, stamp), self._ancestors(source, stamp)
        common = next((frame for frame in lines[0] if frame in lines[1]), None)
        if common is None:
            roots = {self._ancestors(child, stamp)[-1] for child in self._histories}
            known = f"the roots of TF are {', '.join(sorted(roots))}" if roots else "TF is silent"
            raise ValueError(f"no transforms connect {source!r} with {target!r}; {known}")
        return [[self._histories[f] for f in line[: line.index(common)]] for line in lines]

    def _ancestors(self, frame: str, stamp: float) -> list[str]:
        line = [frame]
        while history := self._histories.get(line[-1]):
            parent = history.nearest(int(min(stamp, history.links[-1].stamp))).parent
            if parent in line:
                raise ValueError(f"the transforms form a loop: {' <- '.join([*line, parent])}")
            line.append(parent)
        return line


def _plain(frame: str) -> str:
    """ROS 1 wrote a slash before a frame's name."""
    return frame.removeprefix("/")
