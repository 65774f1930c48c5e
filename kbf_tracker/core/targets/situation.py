"""What one target has to go by in one frame."""

from typing import NamedTuple

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.motion.camera_shake import Backdrop
from kbf_tracker.core.targets.guide import Guide
from kbf_tracker.core.targets.rivals import Rivals


class Situation(NamedTuple):
    """A `frame` that came `seconds` after the last, the other targets, and outside advice."""

    frame: Array
    seconds: float
    backdrop: Backdrop
    rivals: Rivals
    guide: Guide
