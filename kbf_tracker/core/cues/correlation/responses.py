"""The correlation cue's evidence: what its filters make of one frame."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.base import peaks_at
from kbf_tracker.core.cues.correlation.centres import Centres
from kbf_tracker.core.cues.correlation.closeup import Closeup
from kbf_tracker.core.cues.correlation.shape_filter import OFFSETS
from kbf_tracker.core.cues.typical_score import TypicalScore
from kbf_tracker.core.cues.window import sampled
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.geometry import LOG_SIZE

# Tuned.
_SHAPE_SHARPNESS = 20.0


class Shape(NamedTuple):
    """Of a `closeup`: its `spectrum`, the shape filter's `response`, and its growth by the flow."""

    closeup: Closeup
    spectrum: Array
    response: Array
    growth: float

    @property
    def best_change(self) -> Array:
        """Along each measured axis, (a,)."""
        return OFFSETS[np.arange(len(self.response)), self.response.argmax(axis=1)]


@dataclass(frozen=True, eq=False)
class Responses:
    """`probe` is the expected full pose, moved to the likeliest of the `centres`.

    The `shape` is measured there, though not in every frame.
    """

    centres: Centres
    probe: Array
    shape: Shape | None
    sharpness: float
    typical: TypicalScore
    is_routine: bool

    def log_likelihood(self, poses: Array) -> Array:
        total = self.sharpness / self.typical.value * self._matches(poses)
        for axis, response in enumerate(self.shape.response if self.shape else ()):
            changes = poses[:, LOG_SIZE + axis] - self.probe[LOG_SIZE + axis]
            total += _SHAPE_SHARPNESS * np.interp(changes, OFFSETS[axis], response)
        return total

    def confidence(self, pose: Array) -> float:
        return self.typical.confidence(self.match_at(pose))

    def peaks(self) -> GaussianMixture:
        poses = self.probe[None].repeat(len(self.centres.places), axis=0)
        poses[:, :2] = self.centres.places
        if self.shape:
            poses[:, LOG_SIZE : LOG_SIZE + len(self.shape.response)] += self.shape.best_change
        return peaks_at(poses)

    def match_at(self, pose: Array) -> float:
        """The position filter's response at a full pose."""
        return float(self._matches(pose[None])[0])

    def _matches(self, poses: Array) -> Array:
        response = self.centres.response
        return sampled(response.pixels, response.locate(poses[:, :2]), repeats_border=False)
