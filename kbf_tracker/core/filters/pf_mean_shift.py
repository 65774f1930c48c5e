"""A particle filter whose best-placed particles are refined by mean shift.

Yao, Lin, Wang and Yu, "A compact association of particle filtering and kernel based object
tracking", 2012, section 3.5.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from kbf_tracker.core.arrays import Array, finite_logs
from kbf_tracker.core.density.belief import Belief, MixtureBelief, ParticleBelief
from kbf_tracker.core.density.marginalised import Marginalised
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.density.particles import Particles, systematic_indices
from kbf_tracker.core.filters.ascent import Ascent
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

# Added to the conditioning, so that it never rules a particle out: on a target of concentric
# rings, the step is singular just where the particle is best centred.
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

    def start(self, prior: GaussianMixture) -> Belief:
        return ParticleBelief(Marginalised.sample(prior, self.settings.particles, self.rng))

    def predict(self, belief: Belief, transition: Transition) -> Belief:
        return ParticleBelief(transition.carry(belief.particles.resampled(self.rng), self.rng))

    def update(self, prediction: Belief, likelihood: Likelihood) -> Belief:
        if histogram := shifting(likelihood):
            return self._climb_histogram(prediction, histogram)
        ascent = Ascent(prediction.mixture, likelihood)
        starts = prediction.particles.states[:, : likelihood.dimension]
        if ascent.peaks is not None:
            starts = np.vstack([ascent.peaks.means, starts])[: len(starts)]
        chosen, copies = self._select(starts, ascent.log_density)
        poses, variances = ascent.climb(starts[chosen], self.settings.steps)
        scores = ascent.log_density(poses)
        refined = ascent.states_at(poses[copies], variances[scores.argmax()])
        return ParticleBelief(refined.weighted_by(scores[copies]))

    def _climb_histogram(self, prediction: Belief, likelihood: ShiftingLikelihood) -> Belief:
        """The paper's method, which moves the centres and then tries other sizes."""

        def log_fitness(poses: Array) -> Array:
            return likelihood(poses) + np.log(likelihood.conditioning(poses) + _LEAST_CONDITIONING)

        particles = Marginalised.of(prediction.particles)
        starts = particles.states[:, : likelihood.dimension]
        chosen, copies = self._select(starts, log_fitness)
        poses = climb(likelihood, starts[chosen], self.settings)
        scores = finite_logs(likelihood(poses))
        best = poses[scores.argmax()]
        poses = poses + growth(likelihood, best, self.settings)
        parents = particles.taken(chosen[copies], np.zeros(len(copies)))
        refined = parents.given(poses[copies]).weighted_by(scores[copies])
        # Having gathered on a mode, the particles no longer show how uncertain the pose is.
        pose = slice(likelihood.dimension)
        blur = given_mode(prediction, likelihood, best).marginal(pose).covariances[0]
        mixture = parents.given(poses[copies], blur).weighted_by(scores[copies]).clusters()
        return MixtureBelief(mixture, refined.mean(), refined)

    def _select(self, poses: Array, log_fitness: Callable[[Array], Array]) -> tuple[Array, Array]:
        """Resample poses (n, k) by their fitness, so that each distinct one need climb only once.

        Returns the distinct ones' indices (m,), and which of those each new particle is (n,).
        """
        chosen = np.arange(len(poses))
        if self.settings.selection:
            weights = Particles.uniform(poses).weighted_by(log_fitness(poses)).weights
            chosen = systematic_indices(weights, len(poses), self.rng)
        return np.unique(chosen, return_inverse=True)
