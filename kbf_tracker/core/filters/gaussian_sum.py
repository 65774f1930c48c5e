"""The Gaussian mixture filter that Han et al. 2009 compare KBF with (section 6, footnote 3)."""

from dataclasses import dataclass

import numpy as np

from kbf_tracker.core.density.belief import MixtureBelief
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.filters.base import Filter, Likelihood, Update
from kbf_tracker.core.filters.multistage import measure
from kbf_tracker.core.filters.sampling import SamplingSettings
from kbf_tracker.core.motion.base import Transition
from kbf_tracker.core.parameters import parameter


@dataclass(frozen=True)
class GaussianSumSettings(SamplingSettings):
    components: int = parameter(5, "How many terms of the posterior are kept.", low=1, high=40)


class GaussianSumFilter(Filter[MixtureBelief]):
    """Measures as KBF does, but keeps the product's heaviest terms and looks for no modes."""

    settings_type = GaussianSumSettings
    settings: GaussianSumSettings

    def start(self, prior: GaussianMixture) -> MixtureBelief:
        return MixtureBelief(prior, prior.mean())

    def predict(self, belief: MixtureBelief, transition: Transition) -> MixtureBelief:
        return self.start(transition.propagate(belief.mixture))

    def update(self, prediction: MixtureBelief, likelihood: Likelihood) -> MixtureBelief:
        product, poses = measure([Update(self, prediction, likelihood)], self.settings)[0]
        kept = product.heaviest(self.settings.components).normalised()
        samples = poses.completed_by(kept.mean())
        return MixtureBelief(kept.relabelled(np.arange(len(kept))), kept.mean(), samples)
