"""Particles one noisy step later, as a density (Shen et al. 2005, eq 7)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist

from kbf_tracker.core.arrays import Array, log_sum_exp, positive_definite, softmax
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
        centre by its term of that sum, and draws its other dimensions given that centre.
        """
        anchors = self.centres.states[:, self.free]
        distances = cdist(points @ self._whitening, anchors @ self._whitening, "sqeuclidean")
        terms = self.centres.log_weights - 0.5 * distances
        parents = (softmax(terms).cumsum(axis=1) > rng.random((len(points), 1))).argmax(axis=1)
        root = np.linalg.cholesky(positive_definite(self.noise))
        states = self.centres.states[parents] + rng.normal(size=(len(points), len(root))) @ root.T
        gain = self.noise[:, self.free] @ self._whitening @ self._whitening.T
        states += (points - states[:, self.free]) @ gain.T
        states[:, self.free] = points
        return Particles(states, log_sum_exp(terms))

    @cached_property
    def free_noise(self) -> Array:
        """(f, f)."""
        return positive_definite(self.noise[np.ix_(self.free, self.free)])

    @cached_property
    def _whitening(self) -> Array:
        return np.linalg.inv(np.linalg.cholesky(self.free_noise)).T
