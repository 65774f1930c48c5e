"""What a cue is: an appearance model that scores many poses against one frame."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Protocol, runtime_checkable

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.geometry import LOG_SIZE, box_sides
from kbf_tracker.core.parameters import Settings

_DEVIATIONS = 3.0
_NOTABLE_WEIGHT = 0.01
# How far from a peak its samples lie: the centre in target sizes, then the rest of the pose.
_CENTRE_COVARIANCE = np.diag([0.04, 0.04, 0, 0, 0]) ** 2
_SHAPE_COVARIANCE = np.diag([0, 0, 0.03, 0.05, 0.08]) ** 2


@dataclass(frozen=True, eq=False)
class Search:
    """Where a target is expected: its likeliest full pose (5,), and its centre's 2-D density.

    Only the first `dimension` entries of the poses to be scored will differ from this pose.
    `calm_frames`: how many frames in a row have left no doubt.
    `is_doubtful`: the target is not being tracked, so it is worth looking further afield.
    """

    pose: Array
    centres: GaussianMixture
    dimension: int = 5
    calm_frames: int = 0
    is_doubtful: bool = False

    @classmethod
    def at(cls, pose: Array, dimension: int = 5) -> "Search":
        """A search of one known place."""
        return cls(pose, GaussianMixture.single(pose[:2], np.eye(2)), dimension)

    @property
    def is_routine(self) -> bool:
        """Whether the last frame left no doubt, so that a cue may save work in this one."""
        return self.calm_frames > 0

    def is_due(self, period: int) -> bool:
        """Whether to do work that only one routine frame in `period` needs."""
        return self.calm_frames % period == 0

    def bounds(self, margin: float) -> Array:
        """Left, top, right, bottom (4,) of the likely centres, plus `margin` target sides."""
        left, top, right, bottom = self._likely_centres
        across, down = (margin * side for side in box_sides(self.pose))
        return np.array([left - across, top - down, right + across, bottom + down])

    @property
    def span(self) -> float:
        """How far apart the likely centres lie, in target sizes."""
        left, top, right, bottom = self._likely_centres
        return max(right - left, bottom - top) / math.exp(self.pose[LOG_SIZE])

    @cached_property
    def _likely_centres(self) -> list[float]:
        means = self.centres.means
        reach = _DEVIATIONS * np.sqrt(self.centres.covariances.diagonal(axis1=1, axis2=2))
        low, high = means - reach, means + reach
        if len(means) == 1:
            return [*low[0].tolist(), *high[0].tolist()]
        notable = self.centres.weights > _NOTABLE_WEIGHT
        return [*low[notable].min(axis=0).tolist(), *high[notable].max(axis=0).tolist()]


class Evidence(Protocol):
    """What one cue makes of one frame. It never changes once made."""

    def log_likelihood(self, poses: Array) -> Array:
        """Score full poses: (n, 5) -> (n,)."""

    def confidence(self, pose: Array) -> float:
        """How well a full pose matches, from 0 to 1; under a half means not seen."""


class Cue(ABC):
    """One target's appearance, first taken from `pose` (5,) in `frame`.

    Frames are uint8, BGR or grey, and may change from one to the other.
    """

    settings_type: ClassVar[type[Settings]] = Settings
    # The change of log size that the cue saw in the frame that it learned last.
    growth = 0.0

    def __init__(self, settings: Any, frame: Array, pose: Array) -> None:
        self.settings = settings

    @classmethod
    def load(cls, settings: Any) -> None:
        """Make ready what all targets share, so that no frame waits, or raise ValueError."""
        return

    @property
    def weight(self) -> float:
        """How much this cue's confidence counts beside that of others."""
        return 1.0

    @abstractmethod
    def prepare(self, frame: Array, search: Search) -> Evidence | None:
        """Do the work that all poses share, over the search window only.

        A cue that returns None serves as its own evidence, until it is prepared again.
        """

    def adapted(self, evidence: Any, frame: Array, pose: Array) -> "Cue":
        """The cue after learning from its `evidence` of a frame with the target at `pose`.

        A cue that returns a changed copy can be taken back to what it knew before.
        """
        self.learn(frame, pose)
        return self

    def realigned(self, change: Array) -> "Cue":
        """The cue that puts the target's full pose `change` (5,) further on than this one does."""
        return self

    def restarted(self, frame: Array, pose: Array) -> "Cue":
        """The cue with what it has learned replaced by the view at a full pose."""
        return type(self)(self.settings, frame, pose)

    def learn(self, frame: Array, pose: Array) -> None:
        """For a cue that learns in place, and so for good."""
        return


@runtime_checkable
class Peaked(Protocol):
    """Evidence that knows where it scores best."""

    def peaks(self) -> GaussianMixture:
        """A Gaussian over full poses around each peak, the highest first."""


@runtime_checkable
class Recognising(Protocol):
    """Evidence that knows the target without learning, and so can overrule cues that learn."""

    def recognition(self, pose: Array) -> float:
        """The log odds that a full pose is on the target."""

    def proposal(self) -> Array | None:
        """The full pose at which it sees the target, if it does."""


def peaks_at(poses: Array) -> GaussianMixture:
    """What `Peaked` evidence returns for peaks at full poses (k, 5)."""
    areas = np.exp(2 * poses[:, LOG_SIZE, None, None])
    covariances = _SHAPE_COVARIANCE + _CENTRE_COVARIANCE * areas
    return GaussianMixture(np.zeros(len(poses)), poses, covariances, np.arange(len(poses)))
