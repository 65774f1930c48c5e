"""Particles one noisy step later, as a density (Shen et al. 2005, eq 7)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist

from kbf_tracker.core.arrays import Array, log_sum_exp, positive_definite, softmax
from kbf_tracker.core.density.marginalised import Marginalised
from kbf_tracker.core.density.particles import Particles


@dataclass(frozen=True, eq=False)
class Diffused:
    """The Gaussian `noise` (d, d) about each of the weighted `centres`.

    The noise may be singular, so only the `free` dimensions (f,) are given a density.
    """

    centres: Particles
    noise: Array
    free: Array

    def weigh(self, points: Array, rng: np.random.Generator) -> Particles:
        """Whole states with the free dimensions `points` (n, f), weighted by their density.

        The density is eq 7's sum over all centres, up to a constant. Each point then picks one
        centre by its term of that sum, and takes its hidden dimensions from that centre.
        """
        anchors = self.centres.states[:, self.free]
        distances = cdist(points @ self._whitening, anchors @ self._whitening, "sqeuclidean")
        terms = self.centres.log_weights - 0.5 * distances
        parents = (softmax(terms).cumsum(axis=1) > rng.random((len(points), 1))).argmax(axis=1)
        chosen = self.centres.taken(parents, log_sum_exp(terms))
        poses = chosen.states[:, : self.free[-1] + 1].copy()
        poses[:, self.free] = points
        return Marginalised.about(chosen, self.noise).given(poses)

    @cached_property
    def free_noise(self) -> Array:
        """(f, f)."""
        return positive_definite(self.noise[np.ix_(self.free, self.free)])

    @cached_property
    def _whitening(self) -> Array:
        return np.linalg.inv(np.linalg.cholesky(self.free_noise)).T
