"""What a filter believes about a state: the same four answers, whatever its representation."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.density.particles import Particles
from kbf_tracker.core.density.unscented import sigma_points


class Belief(Protocol):
    """A prediction or a posterior in d dimensions. It never changes once made."""

    @property
    def estimate(self) -> Array:
        """(d,)."""

    @property
    def covariance(self) -> Array:
        """Of the estimate's error, (d, d)."""

    @property
    def mixture(self) -> GaussianMixture: ...

    @property
    def particles(self) -> Particles: ...


@dataclass(frozen=True, eq=False)
class MixtureBelief:
    """A belief held as a Gaussian mixture, with the samples that led to it if there were any."""

    mixture: GaussianMixture
    estimate: Array
    samples: Particles | None = None

    @cached_property
    def covariance(self) -> Array:
        return self.mixture.covariance(about=self.estimate)

    @cached_property
    def particles(self) -> Particles:
        if self.samples is not None:
            return self.samples
        points, weights = sigma_points(self.mixture)
        log_weights = self.mixture.log_weights[:, None] + np.log(weights)
        return Particles(points.reshape(-1, points.shape[2]), log_weights.ravel())


@dataclass(frozen=True, eq=False)
class ParticleBelief:
    """A belief held as weighted particles; its components are their clusters."""

    particles: Particles

    @cached_property
    def estimate(self) -> Array:
        return self.particles.mean()

    @cached_property
    def covariance(self) -> Array:
        return self.particles.covariance()

    @cached_property
    def mixture(self) -> GaussianMixture:
        return self.particles.clusters()


@dataclass(frozen=True, eq=False)
class MarginalBelief:
    """Some dimensions of another belief."""

    whole: Belief
    dimensions: Array

    @property
    def estimate(self) -> Array:
        return self.whole.estimate[self.dimensions]

    @property
    def covariance(self) -> Array:
        return self.whole.covariance[np.ix_(self.dimensions, self.dimensions)]

    @property
    def mixture(self) -> GaussianMixture:
        return self.whole.mixture.marginal(self.dimensions)

    @property
    def particles(self) -> Particles:
        return self.whole.particles.marginal(self.dimensions)
