"""Particles divided into components, and the ways to divide them anew.

Vermaak et al. 2003, section 4. Each particle keeps its weight in the whole mixture, so whatever
changes only the labels leaves the distribution as it was.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist

from kbf_tracker.core.arrays import Array, positive_definite, softmax
from kbf_tracker.core.density.marginalised import Marginalised
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.density.particles import Particles, systematic_indices

# Components are told apart by place, which the first two dimensions give.
PLACE = slice(2)
_K_MEANS_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class Clustered:
    """A belief: `particles` with their components' ids as `labels` (n,). No id is given twice."""

    particles: Particles
    labels: Array
    next_id: int

    @cached_property
    def mixture(self) -> GaussianMixture:
        """The Gaussian of each component, in order of id."""
        return self.particles.gaussians(self.labels)

    @cached_property
    def estimate(self) -> Array:
        """The heaviest component's mean."""
        return self.mixture.means[self.mixture.log_weights.argmax()]

    @cached_property
    def covariance(self) -> Array:
        return positive_definite(self.mixture.covariance(about=self.estimate))

    def resampled(self, kept: GaussianMixture, each: int, rng: np.random.Generator) -> Clustered:
        """The `kept` components, with the weights given there, resampled to `each` particles."""
        members = self.labels == kept.ids[:, None]
        shares = softmax(np.where(members, self.particles.log_weights, -np.inf))
        # Laid end to end, the components are served by one systematic draw.
        chosen = systematic_indices(shares.ravel() / len(kept), each * len(kept), rng)
        component, particle = np.divmod(chosen, len(self.labels))
        particles = self.particles.taken(particle, kept.log_weights[component])
        return Clustered(particles, kept.ids[component], self.next_id)

    def merged(self) -> Clustered:
        """Each component joined to the oldest whose mean is within their deviations' sum."""
        means, deviations = self._places
        close = np.abs(means - means[:, None]) <= deviations + deviations[:, None]
        oldest = close.all(axis=2).argmax(axis=1)
        if (oldest == np.arange(len(oldest))).all():
            return self
        return replace(self, labels=self.mixture.ids[oldest[self._indices]])

    def split(self, widest: Array, most: int) -> Clustered:
        """Components wider than `widest` (2,) cut through the mean, until there are `most`.

        The heaviest are cut first. The heavier half of each keeps its id.
        """
        means, deviations = self._places
        excess = deviations / widest
        ranked = np.argsort(-self.mixture.log_weights)
        cut = ranked[excess[ranked].max(axis=1) > 1][: max(most - len(means), 0)]
        if not len(cut):
            return self
        own = self._indices
        offsets = self.particles.states[:, PLACE] - means[own]
        above = offsets[np.arange(len(own)), excess.argmax(axis=1)[own]] > 0
        mostly_above = np.bincount(own, self.particles.weights * (above - 0.5)) > 0
        new_ids = self.mixture.ids.copy()
        new_ids[cut] = self.next_id + np.arange(len(cut))
        labels = np.where(above == mostly_above[own], self.labels, new_ids[own])
        return Clustered(self.particles, labels, self.next_id + len(cut))

    def refined(self) -> Clustered:
        """After a few rounds of unweighted k-means, short of any that would empty a component."""
        ids, own = np.unique(self.labels, return_inverse=True)
        # A linear step draws the states afresh from their centres, so the centres decide.
        places = Marginalised.of(self.particles).centres[:, PLACE]
        for _ in range(_K_MEANS_ROUNDS if len(ids) > 1 else 0):
            members = own == np.arange(len(ids))[:, None]
            nearest = cdist(places, members @ places / members.sum(axis=1)[:, None]).argmin(axis=1)
            if (nearest == own).all() or not np.bincount(nearest, minlength=len(ids)).all():
                break
            own = nearest
        return replace(self, labels=ids[own])

    @cached_property
    def _indices(self) -> Array:
        """Each particle's component, as an index into `mixture`."""
        return np.searchsorted(self.mixture.ids, self.labels)

    @cached_property
    def _places(self) -> tuple[Array, Array]:
        """The components' means (k, 2) and standard deviations (k, 2) in place."""
        variances = self.mixture.covariances.diagonal(axis1=1, axis2=2)
        return self.mixture.means[:, PLACE], np.sqrt(variances[:, PLACE])
