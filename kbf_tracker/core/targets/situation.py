"""Everything that one target is told about one frame."""

from dataclasses import dataclass, field

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.targets.guide import Guide
from kbf_tracker.core.targets.neighbours import Neighbours

# Tuned: the log-likelihood ratio below which a place is a last resort.
_UNLIKELY = -1.5


@dataclass(frozen=True, eq=False)
class Situation:
    """A frame that came `seconds` after the last, the other targets in it, and outside advice."""

    frame: Array
    seconds: float
    neighbours: Neighbours
    guide: Guide
    _asked: dict[bytes, float] = field(default_factory=dict, init=False)

    def log_ratios(self, poses: Array) -> Array:
        """By the neighbours and the guide, that each full pose is the target: (n, 5) -> (n,)."""
        return self.neighbours.log_unexplained(poses) + self.guide.log_ratios(poses)

    def log_ratio(self, pose: Array) -> float:
        """The same for one full pose. A hypothesis's is asked about several times in a frame."""
        if (key := pose.tobytes()) not in self._asked:
            self._asked[key] = self.log_ratios(pose[None]).item()
        return self._asked[key]

    def disputes(self, pose: Array) -> bool:
        """Whether they speak against a full pose, so that nothing should be learned from it."""
        return self.log_ratio(pose) < _UNLIKELY

    def claims(self, expected: Array, poses: Array) -> Array:
        """Whether each full pose is rather something else than a thing `expected` (2,) there."""
        return self.neighbours.claim(expected, poses) | (self.guide.log_ratios(poses) < _UNLIKELY)
