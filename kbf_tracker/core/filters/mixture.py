"""The mixture particle filter: one filter for each component, coupled only by their weights.

Vermaak, Doucet and Pérez, "Maintaining Multi-Modality through Mixture Tracking", 2003.
"""

from dataclasses import dataclass, replace

import numpy as np

from kbf_tracker.core.density.clustered import PLACE, Clustered
from kbf_tracker.core.density.hypotheses import choose_each, normalise_each, sample_components
from kbf_tracker.core.density.marginalised import Marginalised, with_drawn_poses
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.filters.base import Filter, Likelihood
from kbf_tracker.core.limits import MAX_PARTICLES
from kbf_tracker.core.motion.base import Transition
from kbf_tracker.core.parameters import Settings, parameter

# A component is dropped below this log weight. The weights of equally good modes drift far apart
# by chance, but not this far.
_REFUTED = -100.0
_FEWEST_EACH = 10


@dataclass(frozen=True)
class MixtureSettings(Settings):
    particles: int = parameter(
        500,
        "Particles in all. Components get equal shares, of at least 10.",
        low=_FEWEST_EACH,
        high=MAX_PARTICLES,
    )
    components: int = parameter(4, "Most components that splitting leads to.", low=1, high=40)
    split_above: float = parameter(
        1.0, "Width at which a component splits, in steps of the process noise.", low=0.1, high=100
    )


class MixtureFilter(Filter[Clustered]):
    """Resamples within each component, so that a light mode keeps its particles."""

    settings_type = MixtureSettings
    settings: MixtureSettings

    def start(self, prior: GaussianMixture) -> Clustered:
        """Terms of the prior that share an id start one component, with that id."""
        components = prior.merged(prior.ids)
        numbered = normalise_each(prior.relabelled(np.searchsorted(components.ids, prior.ids)))
        each = self._share(components)
        chosen = choose_each(numbered, each, self.rng)
        particles = replace(
            Marginalised.from_components(numbered, chosen.ravel()),
            states=np.concatenate(sample_components(numbered, chosen, self.rng)),
            log_weights=components.log_weights.repeat(each),
            is_drawn=True,
        )
        return Clustered(particles, components.ids.repeat(each), int(components.ids[-1]) + 1)

    def predict(self, belief: Clustered, transition: Transition) -> Clustered:
        belief = self._renewed(belief, transition).refined()
        return replace(belief, particles=transition.carry(belief.particles, self.rng))

    def update(self, prediction: Clustered, likelihood: Likelihood) -> Clustered:
        # A particle's weight includes its component's, so this is also eq 4.
        particles = with_drawn_poses(prediction.particles, likelihood.dimension)
        return replace(prediction, particles=particles.weighted_by(likelihood(particles.states)))

    def _renewed(self, belief: Clustered, transition: Transition) -> Clustered:
        """Merged, split and resampled."""
        widest = self.settings.split_above * np.sqrt(transition.noise.diagonal()[PLACE] + 1e-12)
        belief = belief.merged().split(widest, self.settings.components)
        alive = belief.mixture[belief.mixture.log_weights > _REFUTED]
        return belief.resampled(alive, self._share(alive), self.rng)

    def _share(self, components: GaussianMixture) -> int:
        return max(self.settings.particles // len(components), _FEWEST_EACH)


class ObjectMixtureFilter(MixtureFilter):
    """For components that are separate objects: they keep equal weights and do not merge."""

    def _renewed(self, belief: Clustered, transition: Transition) -> Clustered:
        equals = belief.mixture.reweighted(np.zeros(len(belief.mixture)))
        return belief.resampled(equals, self._share(equals), self.rng)
