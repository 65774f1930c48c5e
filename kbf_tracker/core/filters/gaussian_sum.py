"""The Gaussian mixture filter that Han et al. 2009 compare KBF with (section 6, footnote 3)."""

from dataclasses import dataclass

import numpy as np

from kbf_tracker.core.density.belief import MixtureBelief
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.density.particles import Particles
from kbf_tracker.core.density.unscented import unscented_transform
from kbf_tracker.core.filters.base import Filter, Likelihood
from kbf_tracker.core.filters.multistage import MultistageSettings, measure
from kbf_tracker.core.motion.base import Transition
from kbf_tracker.core.parameters import parameter


@dataclass(frozen=True)
class GaussianSumSettings(MultistageSettings):
    components: int = parameter(5, "How many terms of the posterior are kept.", low=1, high=40)


class GaussianSumFilter(Filter[MixtureBelief]):
    """Measures as KBF does, but keeps the product's heaviest terms and looks for no modes."""

    settings_type = GaussianSumSettings
    settings: GaussianSumSettings

    def start(self, prior: GaussianMixture) -> MixtureBelief:
        return MixtureBelief(prior, prior.mean())

    def predict(self, belief: MixtureBelief, transition: Transition) -> MixtureBelief:
        return self.start(unscented_transform(belief.mixture, transition.move, transition.noise))

    def update(self, prediction: MixtureBelief, likelihood: Likelihood) -> MixtureBelief:
        product, poses = measure(prediction.mixture, likelihood, self.settings, self.rng)
        kept = product.heaviest(self.settings.components).normalised()
        hidden = np.tile(kept.mean()[likelihood.dimension :], (len(poses), 1))
        samples = Particles(np.hstack([poses.states, hidden]), poses.log_weights)
        return MixtureBelief(kept.relabelled(np.arange(len(kept))), kept.mean(), samples)
