"""What a target looks like, kept apart from the cues that learn from every frame."""

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.correlation.features import cell_features
from kbf_tracker.core.cues.window import Window
from kbf_tracker.core.geometry import ANGLE, sides
from kbf_tracker.core.targets.snapshot import Snapshot

_PATCH = 24
_MOST_VIEWS = 8


class Memory:
    """Trusted `views` of a target, the marked one first."""

    def __init__(self, marked: Snapshot) -> None:
        self.views = [marked]

    def remember(self, view: Snapshot) -> None:
        """Add a view. The marked one is never forgotten."""
        self.views = [self.views[0], *self.views[1:][2 - _MOST_VIEWS :], view]

    def likeness(self, frame: Array, poses: Array) -> Array:
        """How much each full pose looks like the target, from 0 to 1: (n, 5) -> (n,)."""
        known = np.array([_describe(view.pixels, view.pose) for view in self.views])
        return (np.array([_describe(frame, pose) for pose in poses]) @ known.T).max(axis=1).clip(0)


def _describe(frame: Array, pose: Array) -> Array:
    patch = Window.smooth(frame, pose[:2], sides(pose) / _PATCH, (_PATCH, _PATCH), pose[ANGLE])
    cells = cell_features(patch.pixels).ravel()
    return cv2.normalize(cells - cells.mean(), cells).ravel()
