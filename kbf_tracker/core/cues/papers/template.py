"""What the papers' cues share: they describe a region, and compare it with the first frame's."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.base import Cue, Search
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.geometry import upright_sides

# The features of full poses in one frame: (n, 5) -> (n, ...).
Features = Callable[[Array], Array]

_NEIGHBOURS = np.array([[x, y] for x in (-1, 0, 1) for y in (-1, 0, 1) if x or y])
# The confidence is a half at this share of the distance between the template and the regions
# around it in the first frame. Tuned.
_UNSEEN_SHARE = 0.6
_LEAST_UNSEEN = 1e-3
# Bounds the memory of a large batch, and keeps it within what OpenCV can index.
_BATCH = 4096


def with_neighbours(pose: Array) -> Search:
    """A search that covers a full pose and the eight boxes around it."""
    return Search(pose, GaussianMixture.single(pose[:2], np.diag((upright_sides(pose) / 3) ** 2)))


class TemplateCue(Cue):
    """log-likelihood = -sharpness * distance, where `sharpness` is one of the settings."""

    def __init__(self, settings: Any, frame: Array, pose: Array) -> None:
        super().__init__(settings, frame, pose)
        features = self.features(frame, with_neighbours(pose))
        own = features(pose[None])
        self.template = own[0]
        neighbours = np.tile(pose, (len(_NEIGHBOURS), 1))
        neighbours[:, :2] += _NEIGHBOURS * upright_sides(pose)
        # Yao's dissimilarity is not zero even between the template and itself.
        self.own_distance = self.distances(own)[0]
        typical = np.median(self.distances(features(neighbours))) - self.own_distance
        self.unseen_distance = max(_UNSEEN_SHARE * typical, _LEAST_UNSEEN)

    @abstractmethod
    def features(self, frame: Array, search: Search) -> Features:
        """What describes any pose in the search window of a frame."""

    @abstractmethod
    def distances(self, described: Array) -> Array:
        """How unlike the template some features are, a squared distance: (n, ...) -> (n,)."""

    def prepare(self, frame: Array, search: Search) -> "Comparison":
        return Comparison(self, self.features(frame, search))


@dataclass(frozen=True, eq=False)
class Comparison:
    """The regions of one frame against a cue's template."""

    cue: TemplateCue
    features: Features

    def distances(self, poses: Array) -> Array:
        """(n, 5) -> (n,)."""
        batches = [poses[start : start + _BATCH] for start in range(0, len(poses), _BATCH)]
        return np.concatenate([self.cue.distances(self.features(batch)) for batch in batches])

    def log_likelihood(self, poses: Array) -> Array:
        return -self.cue.settings.sharpness * self.distances(poses)

    def confidence(self, pose: Array) -> float:
        excess = self.distances(pose[None])[0] - self.cue.own_distance
        return float(np.clip(1 - 0.5 * excess / self.cue.unseen_distance, 0, 1))
