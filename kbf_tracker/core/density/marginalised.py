"""Rao-Blackwellised particles: only the pose is sampled, and the rest of a state stays Gaussian.

No image measures a velocity, so resampling would soon leave one sampled velocity, picked by
chance. Here each particle holds the Kalman filter's estimate of it, given that particle's path.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from kbf_tracker.core.arrays import Array, apply, positive_definite, transposed
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.density.particles import Particles


@dataclass(frozen=True, eq=False)
class Marginalised(Particles):
    """Particles that each stand for a Gaussian, from which all their moments are taken.

    centres (n, d) are the Gaussians' means. Particles that descend from one component of the prior
    have the same covariance, so origins (n,) index a short table of covariances (c, d, d).
    The states are draws from the Gaussians if `is_drawn`, and else their centres.
    """

    centres: Array
    covariances: Array
    origins: Array
    is_drawn: bool = False

    @classmethod
    def of(cls, particles: Particles) -> Marginalised:
        """Any particles in this form. Plain ones have no spread."""
        if isinstance(particles, Marginalised):
            return particles
        return cls.about(particles, np.zeros((particles.states.shape[1],) * 2))

    @classmethod
    def about(cls, centres: Particles, covariance: Array) -> Marginalised:
        """One covariance (d, d) about each of the weighted centres."""
        states, origins = centres.states, np.zeros(len(centres), int)
        return cls(states, centres.log_weights, states, covariance[None], origins)

    @classmethod
    def from_components(cls, mixture: GaussianMixture, chosen: Array) -> Marginalised:
        """Equally weighted particles, one for each `chosen` (n,) component of a mixture."""
        centres = mixture.means[chosen]
        return cls(centres, np.zeros(len(chosen)), centres, mixture.covariances, chosen)

    @classmethod
    def sample(cls, mixture: GaussianMixture, count: int, rng: np.random.Generator) -> Marginalised:
        """Independent draws from a mixture."""
        chosen = rng.choice(len(mixture), size=count, p=mixture.weights)
        return cls.from_components(mixture, chosen).drawn(rng)

    def drawn(self, rng: np.random.Generator) -> Marginalised:
        """With states drawn afresh from the Gaussians."""
        roots = np.linalg.cholesky(positive_definite(self.covariances))
        noise = self._each_times(roots, rng.standard_normal(self.centres.shape))
        return replace(self, states=self.centres + noise, is_drawn=True)

    def given(self, poses: Array, blur: Array | None = None) -> Marginalised:
        """Each Gaussian once its first k dimensions are known to be `poses` (n, k).

        blur (k, k) is the covariance of the poses, if they are not exact.
        """
        size = poses.shape[1]
        known, cross = self.covariances[:, :size, :size], self.covariances[:, :size]
        gains = transposed(np.linalg.solve(positive_definite(known), cross))
        gains[:, :size] = np.eye(size)
        centres = self.centres + self._each_times(gains, poses - self.centres[:, :size])
        centres[:, :size] = poses
        covariances = self.covariances - gains @ cross
        covariances[:, :, :size] = 0
        if blur is not None:
            covariances += gains @ blur @ transposed(gains)
        return Marginalised(centres, self.log_weights, centres, covariances, self.origins)

    def taken(self, chosen: Array, log_weights: Array) -> Marginalised:
        states, centres, origins = self.states[chosen], self.centres[chosen], self.origins[chosen]
        return Marginalised(states, log_weights, centres, self.covariances, origins, self.is_drawn)

    def mean_spread(self) -> Array:
        """The weighted mean (d, d) of the particles' own covariances."""
        shares = np.bincount(self.origins, self.weights, len(self.covariances))
        return np.tensordot(shares, self.covariances, 1)

    def as_mixture(self) -> GaussianMixture:
        spreads = self.covariances[self.origins]
        return GaussianMixture(self.log_weights, self.centres, spreads, np.arange(len(self)))

    def mean(self) -> Array:
        return self.weights @ self.centres

    def covariance(self) -> Array:
        between = Particles(self.centres, self.log_weights).covariance()
        return positive_definite(between + self.mean_spread())

    def cluster_labels(self, blur: Array | float = 0.0) -> Array:
        centres = Particles(self.centres, self.log_weights)
        return centres.cluster_labels(blur + self.mean_spread().diagonal())

    def _each_times(self, matrices: Array, vectors: Array) -> Array:
        """Each particle's vector (n, b) times the matrix (c, a, b) of its origin: (n, a)."""
        if len(matrices) == 1:
            return vectors @ matrices[0].T
        return apply(matrices[self.origins], vectors)


def with_drawn_poses(particles: Particles, size: int) -> Marginalised:
    """The particles with the first `size` dimensions of their states taken as exact."""
    return Marginalised.of(particles).given(particles.states[:, :size])
