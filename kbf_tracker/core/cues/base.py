"""What a cue is: an appearance model that scores many poses against one frame."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol, runtime_checkable

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.geometry import upright_sides
from kbf_tracker.core.parameters import Settings

_DEVIATIONS = 3.0
_NOTABLE_WEIGHT = 0.01


@dataclass(frozen=True, eq=False)
class Search:
    """Where a target is expected: its likeliest full pose (5,), and its centre's 2-D density."""

    pose: Array
    centres: GaussianMixture

    @classmethod
    def at(cls, pose: Array) -> "Search":
        """A search of one known place."""
        return cls(pose, GaussianMixture.single(pose[:2], np.eye(2)))

    def bounds(self, margin: float) -> Array:
        """Left, top, right, bottom (4,) of the likely centres, plus `margin` target sides."""
        notable = self.centres.weights > _NOTABLE_WEIGHT
        deviations = np.sqrt(self.centres.covariances[notable].diagonal(axis1=1, axis2=2))
        reach = _DEVIATIONS * deviations + margin * upright_sides(self.pose)
        means = self.centres.means[notable]
        return np.concatenate([(means - reach).min(axis=0), (means + reach).max(axis=0)])


class Cue(ABC):
    """One target's appearance, first taken from `pose` (5,) in `frame`.

    Frames are uint8, BGR or grey, and may change from one to the other.
    """

    settings_type: ClassVar[type[Settings]] = Settings

    def __init__(self, settings: Any, frame: Array, pose: Array) -> None:
        self.settings = settings

    @abstractmethod
    def prepare(self, frame: Array, search: Search) -> None:
        """Do the work that all poses share, over the search window only."""

    @abstractmethod
    def log_likelihood(self, poses: Array) -> Array:
        """Score full poses against the prepared frame: (n, 5) -> (n,)."""

    @abstractmethod
    def confidence(self, pose: Array) -> float:
        """How surely the target is at a full pose, from 0 to 1; under a half means not seen."""

    def learn(self, frame: Array, pose: Array) -> None:
        """Adapt to the prepared frame, in which the target is surely at `pose`."""
        return


@runtime_checkable
class Peaked(Protocol):
    """A cue that knows where it scores best."""

    def peaks(self) -> GaussianMixture:
        """A Gaussian over full poses around each peak, the highest first."""
