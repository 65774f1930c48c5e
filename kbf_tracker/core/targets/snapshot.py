"""A small picture of a target and its surroundings, from which its cues can be made anew."""

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.window import Window
from kbf_tracker.core.geometry import LOG_SIZE, upright_sides

_MARGIN_IN_SIZES = 2.0
_PIXELS = 160 * 160


class Snapshot:
    """`pixels` around a full pose in a frame, and the full `pose` within them."""

    def __init__(self, frame: Array, pose: Array) -> None:
        extent = upright_sides(pose) + _MARGIN_IN_SIZES * np.exp(pose[LOG_SIZE])
        step = max(1.0, float(np.sqrt(extent.prod() / _PIXELS)))
        columns, rows = np.ceil(extent / step).astype(int).tolist()
        window = Window.cut(frame, pose[:2], np.full(2, step), (columns, rows))
        self.pixels = window.pixels
        self.pose = np.array([columns / 2, rows / 2, pose[LOG_SIZE] - np.log(step), *pose[3:]])
