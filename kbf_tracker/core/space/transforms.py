"""A tree of coordinate frames over time, which answers as tf2 does. Stamps are nanoseconds."""

import math

from kbf_tracker.core.space.links import Link, LinkHistory
from kbf_tracker.core.space.rigid import IDENTITY, Rigid

# As in tf2.
_SQUARED_LENGTH_TOLERANCE = 0.01


class Transforms:
    """Keeps every static link, and the last ten seconds of the others."""

    def __init__(self) -> None:
        self._histories: dict[str, LinkHistory] = {}

    def add(self, link: Link, is_static: bool = False) -> None:
        """Raises ValueError for a link that tf2 would ignore."""
        link = link._replace(parent=plain_frame(link.parent), child=plain_frame(link.child))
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
            history = self._histories[link.child] = LinkHistory(is_static)
        history.add(link)

    def rewind(self, before: int, after: int) -> None:
        """The images' clock has gone back between these stamps: forget the links from before."""
        for history in self._histories.values():
            history.rewind(before, after)

    def mounted_on(self, frame: str) -> dict[str, Rigid]:
        """The static children of a frame, each with its pose in it."""
        static = (history.links[0] for history in self._histories.values() if history.is_static)
        return {link.child: link.pose for link in static if link.parent == plain_frame(frame)}

    def ancestors(self, frame: str, stamp: int) -> list[str]:
        """A frame and those above it, up to the root. A loop is a ValueError."""
        line = [plain_frame(frame)]
        while history := self._histories.get(line[-1]):
            history.turn_to(stamp)
            parent = history.nearest(stamp or history.links[-1].stamp).parent
            if parent in line:
                raise ValueError(f"the transforms form a loop: {' <- '.join([*line, parent])}")
            line.append(parent)
        return line

    def time_moved(self, frame: str, stamp: int) -> int:
        """The longest time that any moving link above a frame covers. A loop is a ValueError."""
        above = (self._histories[name].links for name in self.ancestors(frame, stamp)[:-1])
        return max((links[-1].stamp - links[0].stamp for links in above), default=0)

    def lookup(self, target: str, source: str, stamp: int, reach: int = 0) -> Rigid:
        """The pose of `source` in `target`, or a ValueError that says what is missing.

        A link is extrapolated at its latest rate for up to `reach`, which tf2 never does.
        Stamp zero means the newest time at which all the links between the two are known.
        """
        paths = self._paths(plain_frame(target), plain_frame(source), stamp)
        if not stamp:
            moving = [history for path in paths for history in path if not history.is_static]
            stamp = min((history.links[-1].stamp for history in moving), default=0)
        poses = [IDENTITY, IDENTITY]
        for side, path in enumerate(paths):
            for history in path:
                poses[side] = history.pose(stamp, reach) @ poses[side]
        return poses[0].inverse @ poses[1]

    def _paths(self, target: str, source: str, stamp: int) -> list[list[LinkHistory]]:
        """The links from each of the two frames up to their first common ancestor."""
        lines = self.ancestors(target, stamp), self.ancestors(source, stamp)
        common = next((frame for frame in lines[0] if frame in lines[1]), None)
        if common is None:
            roots = {self.ancestors(child, stamp)[-1] for child in self._histories}
            known = f"the roots of TF are {', '.join(sorted(roots))}" if roots else "TF is silent"
            raise ValueError(f"no transforms connect {source!r} with {target!r}; {known}")
        return [[self._histories[f] for f in line[: line.index(common)]] for line in lines]


def plain_frame(frame: str) -> str:
    """ROS 1 wrote a slash before a frame's name."""
    return frame.removeprefix("/")
