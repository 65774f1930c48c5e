"""All that a detector saw in one frame."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.association.detection import Detection, in_frame, is_wanted
from kbf_tracker.core.association.tiling import Look
from kbf_tracker.core.geometry import pose_of
from kbf_tracker.core.limits import MAX_TARGETS
from kbf_tracker.core.targets.evidence.source import Boxes
from kbf_tracker.core.targets.gallery.embeddings import Embeddings


@dataclass(frozen=True, eq=False)
class Scan:
    """The detections, the surest first. `frames` run from theirs to the present, `delay` s on.

    `looks` are what the built-in detector was shown; any other has seen the whole frame.
    `embeddings` hold those of some detections, by their index.
    `interval` is the time since the scan before, if there was one.
    """

    detections: list[Detection]
    boxes: Boxes
    frames: Sequence[Array]
    looks: Sequence[Look]
    embeddings: Mapping[int, Array]
    delay: float = 0.0
    interval: float = 0.0

    @classmethod
    def of(
        cls,
        detections: Sequence[Detection],
        classes: Sequence[str],
        frames: Sequence[Array],
        looks: Sequence[Look] = (),
    ) -> Scan:
        wanted = [one for one in detections if is_wanted(one.label, classes)]
        surest = sorted(in_frame(wanted, frames[0].shape), key=lambda one: -one.score)[:MAX_TARGETS]
        poses = np.reshape([pose_of(one.box) for one in surest], (-1, 5))
        return cls(surest, Boxes(frames[0], poses), frames, looks, {})

    @property
    def poses(self) -> Array:
        """(n, 5)."""
        return self.boxes.poses

    @property
    def frames_late(self) -> int:
        return len(self.frames) - 1

    @cached_property
    def scores(self) -> Array:
        """(n,)."""
        return np.array([one.score for one in self.detections])

    def resemblance(self, known: Embeddings) -> Array:
        """Of each detection to a person: (n, 2)."""
        return known.resemblance(self.embeddings, len(self.detections))

    def recall(self, poses: Array) -> Array:
        """How well the detector was shown a thing at each full pose: (n, 5) -> (n,)."""
        if not self.looks:
            return np.ones(len(poses))
        return np.max([look.recall(poses) for look in self.looks], axis=0)
