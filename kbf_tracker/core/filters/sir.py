"""Sampling importance resampling: the bootstrap particle filter."""

from dataclasses import dataclass

from kbf_tracker.core.density.belief import ParticleBelief
from kbf_tracker.core.density.marginalised import Marginalised, with_drawn_poses
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.filters.base import Filter, Likelihood
from kbf_tracker.core.limits import MAX_PARTICLES
from kbf_tracker.core.motion.base import Transition
from kbf_tracker.core.parameters import Settings, parameter


@dataclass(frozen=True)
class SirSettings(Settings):
    particles: int = parameter(500, "Number of particles.", low=1, high=MAX_PARTICLES)
    resample_below: float = parameter(
        0.5, "Resample when the effective sample size falls to this share.", low=0, high=1
    )


class SirFilter(Filter[ParticleBelief]):
    """Proposes from the motion model and weights by the likelihood."""

    settings_type = SirSettings
    settings: SirSettings

    def start(self, prior: GaussianMixture) -> ParticleBelief:
        return ParticleBelief(Marginalised.sample(prior, self.settings.particles, self.rng))

    def predict(self, belief: ParticleBelief, transition: Transition) -> ParticleBelief:
        # Resampling waits until now so that a posterior is reported with its weights.
        particles = belief.particles
        if particles.effective_size() <= self.settings.resample_below * len(particles):
            particles = particles.resampled(self.rng)
        return ParticleBelief(transition.carry(particles, self.rng))

    def update(self, prediction: ParticleBelief, likelihood: Likelihood) -> ParticleBelief:
        particles = with_drawn_poses(prediction.particles, likelihood.dimension)
        return ParticleBelief(particles.weighted_by(likelihood(particles.states)))
