"""A target as a close window shows it, which is what its shape and its growth are measured on."""

from __future__ import annotations

from typing import NamedTuple

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.window import Window


class Closeup(NamedTuple):
    """A full `pose` in a `window`, and its `centre` (2,) there as OpenCV counts pixels."""

    window: Window
    pose: Array
    centre: Array

    @classmethod
    def of(cls, window: Window, pose: Array) -> Closeup:
        return cls(window, pose, window.locate(pose[:2]) - 0.5)
