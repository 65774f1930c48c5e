"""All that a detector saw in one frame."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.association.detection import Detection, in_frame, is_wanted
from kbf_tracker.core.geometry import pose_of
from kbf_tracker.core.limits import MAX_TARGETS
from kbf_tracker.core.targets.evidence.source import Boxes


class Scan(NamedTuple):
    """The detections, the surest first. `frames` run from theirs to the present, `delay` s on."""

    detections: list[Detection]
    boxes: Boxes
    frames: Sequence[Array]
    delay: float

    @classmethod
    def of(
        cls,
        detections: Sequence[Detection],
        classes: Sequence[str],
        frames: Sequence[Array],
        delay: float,
    ) -> Scan:
        wanted = [one for one in detections if is_wanted(one.label, classes)]
        surest = sorted(in_frame(wanted, frames[0].shape), key=lambda one: -one.score)[:MAX_TARGETS]
        poses = np.reshape([pose_of(one.box) for one in surest], (-1, 5))
        return cls(surest, Boxes(frames[0], poses), frames, delay)

    @property
    def poses(self) -> Array:
        """(n, 5)."""
        return self.boxes.poses

    @property
    def frames_late(self) -> int:
        return len(self.frames) - 1
