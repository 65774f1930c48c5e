"""Weighted particles: their moments, resampling and clusters."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from kbf_tracker.core.arrays import LOWEST_LOG, Array, finite_logs, positive_definite, softmax
from kbf_tracker.core.density.mixture import GaussianMixture

# Two halves are clusters of their own if the gap between them holds this share of the variance;
# cutting a Gaussian in two gives 0.64, a uniform density 0.75.
_SEPARATION = 0.85
_SPLIT_ROUNDS = 2


@dataclass(frozen=True, eq=False)
class Particles:
    """states (n, d) with their log_weights (n,), which need not be normalised."""

    states: Array
    log_weights: Array

    @classmethod
    def uniform(cls, states: Array) -> Particles:
        """Equally weighted states."""
        return cls(states, np.zeros(len(states)))

    def __len__(self) -> int:
        return len(self.states)

    @cached_property
    def weights(self) -> Array:
        """(n,), summing to one."""
        return softmax(self.log_weights)

    def effective_size(self) -> float:
        """How many equally weighted particles these are worth."""
        return float(1 / (self.weights**2).sum())

    def mean(self) -> Array:
        """(d,)."""
        return self.weights @ self.states

    def covariance(self) -> Array:
        """(d, d), positive definite even if the particles coincide."""
        offsets = self.states - self.mean()
        return positive_definite((offsets.T * self.weights) @ offsets)

    def weighted_by(self, log_factors: Array) -> Particles:
        """Each weight times its factor (n,). If no factor is finite the weights stand."""
        factors = finite_logs(log_factors)
        logs = self.log_weights + (factors - factors.max())
        return replace(self, log_weights=np.maximum(logs - logs.max(), LOWEST_LOG))

    def resampled(self, rng: np.random.Generator) -> Particles:
        """As many equally weighted particles, by systematic resampling."""
        return self.taken(systematic_indices(self.weights, len(self), rng), np.zeros(len(self)))

    def taken(self, chosen: Array, log_weights: Array) -> Particles:
        """The particles at the indices `chosen` (m,), with new weights (m,)."""
        return Particles(self.states[chosen], log_weights)

    def marginal(self, dimensions: Array | slice) -> Particles:
        """The particles in some dimensions alone."""
        return Particles(self.states[:, dimensions], self.log_weights)

    def completed_by(self, state: Array) -> Particles:
        """These poses as whole states, which all have the hidden dimensions of `state` (d,)."""
        states = state[None].repeat(len(self), axis=0)
        states[:, : self.states.shape[1]] = self.states
        return Particles(states, self.log_weights)

    def as_mixture(self) -> GaussianMixture:
        """A component for each particle, whose covariance may be singular."""
        count, dimension = self.states.shape
        no_spread = np.zeros((count, dimension, dimension))
        return GaussianMixture(self.log_weights, self.states, no_spread, np.arange(count))

    def gaussians(self, labels: Array) -> GaussianMixture:
        """The Gaussian of each set of particles with one label (n,), which becomes its id."""
        fitted = self.as_mixture().merged(labels)
        covariances = positive_definite(fitted.covariances)
        return GaussianMixture(
            fitted.log_weights, fitted.means, covariances, fitted.ids
        ).normalised()

    def clusters(self) -> GaussianMixture:
        """The Gaussians of up to four clusters, cut apart where an axis shows a clear gap."""
        return self.gaussians(self.cluster_labels())

    def cluster_labels(self, blur: Array | float = 0.0) -> Array:
        """Each particle's cluster (n,), where each also has the variances `blur` (d,) about it."""
        labels = np.zeros(len(self), int)
        for _ in range(_SPLIT_ROUNDS):
            halves = self._halves(labels, blur)
            if not halves.any():
                break
            labels = np.unique(2 * labels + halves, return_inverse=True)[1]
        return labels

    def _halves(self, labels: Array, blur: Array | float) -> Array:
        """Whether each particle lies beyond the gap in its cluster, if that has one: (n,)."""
        members = labels == np.arange(labels.max() + 1)[:, None]
        shares = softmax(np.where(members, self.log_weights, -np.inf))
        offsets = self.states - (shares @ self.states)[labels]
        above = offsets > 0
        mass = shares @ above
        between = (shares @ (offsets * above)) ** 2 / (mass * (1 - mass) + 1e-12)
        separation = between / (shares @ offsets**2 + blur + 1e-12)
        # A few heavy particles always show gaps, which are chance and not modes.
        populous = (shares**2).sum(axis=1) < 0.1
        split = populous & (separation.max(axis=1) > _SEPARATION)
        return above[np.arange(len(self)), separation.argmax(axis=1)[labels]] & split[labels]


def systematic_indices(weights: Array, count: int, rng: np.random.Generator) -> Array:
    """`count` indices, each index i appearing count * weights[i] times to within one."""
    positions = (np.arange(count) + rng.random()) / count
    return np.minimum(np.searchsorted(np.cumsum(weights), positions), len(weights) - 1)
