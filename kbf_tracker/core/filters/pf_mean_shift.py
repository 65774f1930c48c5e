"""A particle filter whose best-placed particles are refined by mean shift.

Yao, Lin, Wang and Yu, "A compact association of particle filtering and kernel based object
tracking", 2012, section 3.5.
"""

from dataclasses import dataclass, replace

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.density.belief import Belief, MixtureBelief, ParticleBelief
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.density.particles import Particles, systematic_indices
from kbf_tracker.core.filters.base import Filter, Likelihood
from kbf_tracker.core.filters.climbing import (
    ClimbingSettings,
    ShiftingLikelihood,
    climb,
    given_mode,
    growth,
    shifting,
)
from kbf_tracker.core.limits import MAX_KERNEL_SAMPLES
from kbf_tracker.core.motion.base import Transition
from kbf_tracker.core.parameters import parameter

# A target of concentric rings is singular just where it is best centred, so this is no veto.
_LEAST_CONDITIONING = 0.02


@dataclass(frozen=True)
class PfMeanShiftSettings(ClimbingSettings):
    steps: int = parameter(8, "Most mean-shift steps for a particle.", low=1, high=100)
    particles: int = parameter(50, "Number of particles.", low=1, high=MAX_KERNEL_SAMPLES)
    selection: bool = parameter(
        True, "Refine the similar and well-conditioned particles, or else every particle."
    )


class PfMeanShiftFilter(Filter[Belief]):
    """Propagates, selects, refines and weights. As in the paper, no weight undoes the refining."""

    settings_type = PfMeanShiftSettings
    settings: PfMeanShiftSettings
    default_cues = ("incremental_histogram",)

    def start(self, prior: GaussianMixture) -> Belief:
        return ParticleBelief(Particles.uniform(prior.sample(self.settings.particles, self.rng)))

    def predict(self, belief: Belief, transition: Transition) -> Belief:
        states = belief.particles.resampled(self.rng).states
        return ParticleBelief(Particles.uniform(transition.sample(states, self.rng)))

    def update(self, prediction: Belief, likelihood: Likelihood) -> Belief:
        likelihood, pose = shifting(likelihood), slice(likelihood.dimension)
        chosen, copies = np.unique(self._select(prediction, likelihood), return_inverse=True)
        states = prediction.particles.states[chosen]
        states[:, pose] = climb(likelihood, states[:, pose], self.settings)
        scores = likelihood(states)
        refined = Particles.uniform(states[copies]).weighted_by(scores[copies])
        best = refined.states[refined.log_weights.argmax(), pose]
        # Having gathered on a mode, the particles no longer show how uncertain it is.
        blur = given_mode(prediction, likelihood, best).covariances
        refined.states[:, pose] += growth(likelihood, best, self.settings)
        clusters = refined.clusters()
        mixture = replace(clusters, covariances=clusters.covariances + blur)
        return MixtureBelief(mixture, refined.mean(), refined)

    def _select(self, prediction: Belief, likelihood: ShiftingLikelihood) -> Array:
        """Indices (n,) of the particles to refine: resampled by similarity times conditioning."""
        particles = prediction.particles
        if not self.settings.selection:
            return np.arange(len(particles))
        conditioning = likelihood.conditioning(particles.states[:, : likelihood.dimension])
        fitness = likelihood(particles.states) + np.log(conditioning + _LEAST_CONDITIONING)
        return systematic_indices(particles.weighted_by(fitness).weights, len(particles), self.rng)
