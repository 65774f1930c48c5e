"""A small picture of a target and its surroundings, from which its cues can be made anew."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.window import Window
from kbf_tracker.core.geometry import LOG_SIZE, upright_sides

_MARGIN_IN_SIZES = 2.0
_PIXELS = 160 * 160


@dataclass(frozen=True, eq=False)
class Snapshot:
    """BGR `pixels` (rows, columns, 3), and the target's full `pose` (5,) within them."""

    pixels: Array
    pose: Array

    @classmethod
    def of(cls, frame: Array, pose: Array) -> Snapshot:
        """The surroundings of a full pose in a frame."""
        extent = upright_sides(pose) + _MARGIN_IN_SIZES * np.exp(pose[LOG_SIZE])
        step = max(1.0, float(np.sqrt(extent.prod() / _PIXELS)))
        columns, rows = np.ceil(extent / step).astype(int).tolist()
        window = Window.cut(frame, pose[:2], np.full(2, step), (columns, rows))
        own_pose = np.array([columns / 2, rows / 2, pose[LOG_SIZE] - np.log(step), *pose[3:]])
        return cls(window.pixels, own_pose)
