"""The two windows through which the correlation cue sees a target: a wide one and a close one.

Every target's windows have the same numbers of cells, so that targets can be batched.
"""

import math

# Tuned. The sides, in cells, of the two windows and of the square that any target fits in.
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.correlation.features import CELL
from kbf_tracker.core.cues.window import Window
from kbf_tracker.core.geometry import ANGLE, LOG_SIZE, sides

WIDE = 36
CLOSE = 20
SUPPORT = 14
# The wide window spans the target plus this many sizes.
_CONTEXT = 3.2


class Framing:
    """Resamples a target that is first at a full `pose` to `target_cells` (2,), across and down."""

    def __init__(self, pose: Array) -> None:
        extent = sides(pose) + _CONTEXT * math.exp(pose[LOG_SIZE])
        self.target_cells = np.minimum(WIDE * sides(pose) / extent, SUPPORT - 0.5)

    def window(self, frame: Array, pose: Array, cells: int) -> Window:
        """A square of `WIDE` or `CLOSE` cells about a full pose."""
        step = sides(pose) / (CELL * self.target_cells)
        return Window.smooth(frame, pose[:2], step, (CELL * cells, CELL * cells), pose[ANGLE])
