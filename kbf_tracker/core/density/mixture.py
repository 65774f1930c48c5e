"""Gaussian mixtures. Equations are those of Han et al. 2009."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kbf_tracker.core.arrays import (
    Array,
    apply,
    identity,
    log_sum_exp,
    outer,
    positive_definite,
    softmax,
    transposed,
)

_LOG_TWO_PI = float(np.log(2 * np.pi))


@dataclass(frozen=True, eq=False)
class GaussianMixture:
    """k Gaussians in d dimensions.

    log_weights (k,), which need not be normalised; means (k, d); covariances (k, d, d);
    ids (k,), integer labels that follow the components through every operation.
    """

    log_weights: Array
    means: Array
    covariances: Array
    ids: Array

    @classmethod
    def of(cls, weights: Array, means: Array, covariances: Array) -> GaussianMixture:
        """A mixture from positive weights, its components numbered from zero."""
        return cls(np.log(weights), means, covariances, np.arange(len(weights)))

    @classmethod
    def single(cls, mean: Array, covariance: Array) -> GaussianMixture:
        """One Gaussian: mean (d,), covariance (d, d)."""
        return cls(np.zeros(1), mean[None], covariance[None], np.zeros(1, int))

    @classmethod
    def joined(cls, parts: Sequence[GaussianMixture]) -> GaussianMixture:
        """The sum of several mixtures."""
        if len(parts) == 1:
            return parts[0]
        return cls(
            np.concatenate([part.log_weights for part in parts]),
            np.concatenate([part.means for part in parts]),
            np.concatenate([part.covariances for part in parts]),
            np.concatenate([part.ids for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.log_weights)

    def __getitem__(self, chosen: Array | slice) -> GaussianMixture:
        return GaussianMixture(
            self.log_weights[chosen], self.means[chosen], self.covariances[chosen], self.ids[chosen]
        )

    @cached_property
    def weights(self) -> Array:
        """(k,), summing to one."""
        return softmax(self.log_weights) if len(self) > 1 else np.ones(len(self))

    @cached_property
    def roots(self) -> Array:
        """The covariances' lower Cholesky factors, (k, d, d)."""
        return np.linalg.cholesky(self.covariances)

    @cached_property
    def inverse_roots(self) -> Array:
        """(k, d, d): each takes an offset from its component's mean to a standard normal."""
        return np.linalg.inv(self.roots)

    @cached_property
    def log_peaks(self) -> Array:
        """Each unweighted component's log density at its mean, (k,)."""
        log_roots = np.log(self.roots.diagonal(axis1=1, axis2=2)).sum(axis=1)
        return -log_roots - 0.5 * self.means.shape[1] * _LOG_TWO_PI

    def mean(self) -> Array:
        """(d,)."""
        return self.weights @ self.means

    def covariance(self, about: Array | None = None) -> Array:
        """The second moment (d, d) about a point, by default the mean."""
        offsets = self.means - (self.mean() if about is None else about)
        moments = self.covariances + outer(offsets)
        return moments[0] if len(self) == 1 else np.einsum("k,kab->ab", self.weights, moments)

    def log_terms(self, points: Array) -> Array:
        """Each weighted component's log density at each point: (n, d) -> (n, k)."""
        whitened = (points - self.means[:, None]) @ transposed(self.inverse_roots)
        return self.log_weights + self.log_peaks - 0.5 * (whitened**2).sum(axis=2).T

    def log_density(self, points: Array) -> Array:
        """Eq 28, in logarithms: (n, d) -> (n,)."""
        return log_sum_exp(self.log_terms(points))

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """Independent draws, (count, d)."""
        chosen = rng.choice(len(self), size=count, p=self.weights)
        noise = rng.standard_normal((count, self.means.shape[1]))
        return self.means[chosen] + apply(self.roots[chosen], noise)

    def reweighted(self, log_weights: Array) -> GaussianMixture:
        """The same components with other weights."""
        return GaussianMixture(log_weights, self.means, self.covariances, self.ids)

    def relabelled(self, ids: Array) -> GaussianMixture:
        """The same components with other ids."""
        return GaussianMixture(self.log_weights, self.means, self.covariances, ids)

    def normalised(self) -> GaussianMixture:
        """The mixture scaled to integrate to one."""
        return self.reweighted(self.log_weights - log_sum_exp(self.log_weights))

    def heaviest(self, count: int) -> GaussianMixture:
        """At most `count` components, the heaviest first."""
        if len(self) == 1 <= count:
            return self
        return self[np.argsort(-self.log_weights, kind="stable")[:count]]

    def marginal(self, dimensions: Array | slice) -> GaussianMixture:
        """The density of some dimensions alone."""
        covariances = self.covariances[:, dimensions][:, :, dimensions]
        return GaussianMixture(self.log_weights, self.means[:, dimensions], covariances, self.ids)

    def times(self, other: GaussianMixture, pairs: Array | None = None) -> GaussianMixture:
        """The product of two mixtures (eqs 15 to 18), with this one's ids.

        `other` may span only the leading dimensions; the rest follow by their correlation.
        `pairs` (k, k_other) marks the terms to form, by default all.
        """
        if pairs is None:
            pairs = np.ones((len(self), len(other)), bool)
        mine, theirs = np.nonzero(pairs)
        seen = other.means.shape[1]
        means, covariances = self.means[mine], self.covariances[mine]
        noise = other.covariances[theirs]
        innovations = other.means[theirs] - means[:, :seen]
        spread = covariances[:, :seen, :seen] + noise
        precisions = np.linalg.inv(spread)
        gains = covariances[:, :, :seen] @ precisions
        distances = (innovations * apply(precisions, innovations)).sum(axis=1)
        log_overlaps = -0.5 * (distances + np.linalg.slogdet(spread)[1] + seen * _LOG_TWO_PI)
        # Joseph's form stays positive definite however sharp the second factor is.
        whole = identity(means.shape[1])
        kept = whole - gains @ whole[:seen]
        updated = kept @ covariances @ transposed(kept) + gains @ noise @ transposed(gains)
        return GaussianMixture(
            self.log_weights[mine] + other.log_weights[theirs] + log_overlaps,
            means + apply(gains, innovations),
            positive_definite(updated),
            self.ids[mine],
        )

    def merged(self, labels: Array) -> GaussianMixture:
        """One moment-matched Gaussian for each distinct label (k,), which becomes its id."""
        ids = np.unique(labels)
        member_logs = np.where(labels == ids[:, None], self.log_weights, -np.inf)
        log_weights = log_sum_exp(member_logs)
        shares = np.exp(member_logs - log_weights[:, None])
        means = shares @ self.means
        moments = self.covariances + outer(self.means - means[np.searchsorted(ids, labels)])
        return GaussianMixture(log_weights, means, np.einsum("gk,kab->gab", shares, moments), ids)
