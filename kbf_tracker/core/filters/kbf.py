"""Kernel-based Bayesian filtering.

Han, Zhu, Comaniciu and Davis, "Visual Tracking by Continuous Density Propagation in Sequential
Bayesian Filtering Framework", 2009.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.density.belief import MixtureBelief
from kbf_tracker.core.density.hypotheses import normalise_each
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.density.modes import are_apart, most_significant_mode, reduce_to_modes
from kbf_tracker.core.density.particles import Particles
from kbf_tracker.core.filters.base import Filter, Likelihood, Update
from kbf_tracker.core.filters.multistage import measure
from kbf_tracker.core.filters.sampling import SamplingSettings
from kbf_tracker.core.motion.base import Transition
from kbf_tracker.core.parameters import parameter

# Before its modes are sought, a product is cut down to so many terms, of at least this log share.
_MAX_TERMS = 40
_NEGLIGIBLE_TERM = np.log(1e-4)
# A mode is never dropped for being light, so that it can win when the evidence turns.
_LIGHTEST_MODE = np.log(1e-6)
# The mean of a component with this much of the weight is taken as the most significant mode.
_DOMINANT = 0.95


@dataclass(frozen=True)
class KbfSettings(SamplingSettings):
    components: int = parameter(4, "Most components kept from step to step.", low=1, high=40)
    covariance: str = parameter(
        "moments",
        "A mode's covariance: the moments of its terms, or the paper's curvature.",
        choices=("moments", "curvature"),
    )
    estimate: str = parameter(
        "mode", "Report the most significant mode, or the mean.", choices=("mode", "mean")
    )


class KernelBayesianFilter(Filter[MixtureBelief]):
    """Keeps prediction, likelihood and posterior as Gaussian mixtures."""

    settings_type = KbfSettings
    settings: KbfSettings

    def start(self, prior: GaussianMixture) -> MixtureBelief:
        return MixtureBelief(prior, self._estimate(prior))

    def predict(self, belief: MixtureBelief, transition: Transition) -> MixtureBelief:
        mixture = transition.propagate(belief.mixture)
        if self.settings.estimate == "mean":
            return self.start(mixture)
        # Moving the known mode spares a second search for it.
        return MixtureBelief(mixture, transition.move(belief.estimate[None])[0])

    def update(self, prediction: MixtureBelief, likelihood: Likelihood) -> MixtureBelief:
        (measured,) = measure([Update(self, prediction, likelihood)], self.settings)
        return self._posterior(*measured)

    @classmethod
    def update_all(cls, updates: Sequence[Update]) -> list[MixtureBelief]:
        # A batch would bypass a subclass's own step.
        if cls.update is not KernelBayesianFilter.update:
            return super().update_all(updates)
        first = cast(KernelBayesianFilter, updates[0].filter)
        return [first._posterior(*measured) for measured in measure(updates, first.settings)]

    def _posterior(self, product: GaussianMixture, samples: Particles) -> MixtureBelief:
        mixture = self._reduce(product)
        estimate = self._estimate(mixture)
        return MixtureBelief(mixture, estimate, samples.completed_by(estimate))

    def _reduce(self, product: GaussianMixture) -> GaussianMixture:
        """The normalised product, with one component for each of its heaviest modes (section 4)."""
        if len(product) == 1:
            return GaussianMixture.single(product.means[0], product.covariances[0])
        if len(product) > self.settings.components:
            shares = normalise_each(product).log_weights
            largest = np.argsort(-shares)[:_MAX_TERMS]
            product = product[largest[shares[largest] > _NEGLIGIBLE_TERM]]
        modes = reduce_to_modes(product, curvature=self.settings.covariance == "curvature")
        modes = modes.heaviest(self.settings.components)
        log_weights = np.maximum(modes.log_weights - modes.log_weights[0], _LIGHTEST_MODE)
        return modes.reweighted(log_weights).relabelled(np.arange(len(modes))).normalised()

    def _estimate(self, mixture: GaussianMixture) -> Array:
        if self.settings.estimate == "mean":
            return mixture.mean()
        heaviest = mixture.log_weights.argmax()
        if len(mixture) == 1 or mixture.weights[heaviest] > _DOMINANT or are_apart(mixture):
            return mixture.means[heaviest]
        return most_significant_mode(mixture)
