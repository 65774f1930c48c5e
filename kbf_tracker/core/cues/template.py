"""What the papers' cues share: they describe a region, and compare it with the first frame's."""

from abc import abstractmethod
from typing import Any

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.base import Cue, Search
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.geometry import upright_sides

_NEIGHBOURS = np.array([[x, y] for x in (-1, 0, 1) for y in (-1, 0, 1) if x or y])
# A region is unseen once its distance is this share of the first surroundings'.
_UNSEEN_SHARE = 0.6
_LEAST_UNSEEN = 1e-3
# Bounds the memory of a large batch, and keeps it within what OpenCV can index.
_BATCH = 4096


class TemplateCue(Cue):
    """log-likelihood = -sharpness * distance, where `sharpness` is one of the settings."""

    def __init__(self, settings: Any, frame: Array, pose: Array) -> None:
        super().__init__(settings, frame, pose)
        sides = upright_sides(pose)
        surroundings = GaussianMixture.single(pose[:2], np.diag((sides / 3) ** 2))
        self.prepare(frame, Search(pose, surroundings))
        self.template = self.describe(pose[None])[0]
        neighbours = np.tile(pose, (len(_NEIGHBOURS), 1))
        neighbours[:, :2] += _NEIGHBOURS * sides
        # Under Yao's dissimilarity even the template is some way from itself.
        self._least = self.distances(pose[None])[0]
        typical = np.median(self.distances(neighbours)) - self._least
        self._unseen = max(_UNSEEN_SHARE * typical, _LEAST_UNSEEN)

    @abstractmethod
    def describe(self, poses: Array) -> Array:
        """The features of each full pose in the prepared frame: (n, 5) -> (n, ...)."""

    @abstractmethod
    def distances(self, poses: Array) -> Array:
        """How unlike the template each full pose is, a squared distance: (n, 5) -> (n,)."""

    def log_likelihood(self, poses: Array) -> Array:
        batches = [poses[start : start + _BATCH] for start in range(0, len(poses), _BATCH)]
        return -self.settings.sharpness * np.concatenate([self.distances(b) for b in batches])

    def confidence(self, pose: Array) -> float:
        excess = self.distances(pose[None])[0] - self._least
        return float(np.clip(1 - 0.5 * excess / self._unseen, 0, 1))
