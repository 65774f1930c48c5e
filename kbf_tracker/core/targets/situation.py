"""Everything that one target is told about one frame."""

from dataclasses import dataclass

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.targets.guide import Guide
from kbf_tracker.core.targets.rivals import Rivals


@dataclass(frozen=True, eq=False)
class Situation:
    """A frame that came `seconds` after the last, the other targets in it, and outside advice."""

    frame: Array
    seconds: float
    rivals: Rivals
    guide: Guide
