"""The augmented particle filter: a first filter's estimate is the second one's proposal.

Shen, Brooks and van den Hengel, "Augmented Particle Filtering for Efficient Visual Tracking", 2005.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from kbf_tracker.core.arrays import positive_definite
from kbf_tracker.core.density.belief import ParticleBelief
from kbf_tracker.core.density.diffused import Diffused
from kbf_tracker.core.density.kalman import PointMeasurement, kalman_update
from kbf_tracker.core.density.marginalised import Marginalised, with_drawn_poses
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.density.particles import Particles, systematic_indices
from kbf_tracker.core.filters.base import Filter, Likelihood
from kbf_tracker.core.limits import MAX_KERNEL_SAMPLES
from kbf_tracker.core.motion.base import Transition
from kbf_tracker.core.parameters import Settings, parameter

# One particle may hold all the weight, so a Gaussian that is fitted to particles is widened by this
# share of the process noise. Tuned on the paper's scalar model.
_FIT_FLOOR = 0.25
_NO_NOISE = 1e-12


@dataclass(frozen=True)
class AugmentedSettings(Settings):
    first_stage: str = parameter(
        "kalman", "The filter that finds the proposal.", choices=("kalman", "particles")
    )
    first_particles: int = parameter(
        50, "Particles of a particle first stage.", low=1, high=MAX_KERNEL_SAMPLES
    )
    particles: int = parameter(
        150, "Particles of the second stage.", low=1, high=MAX_KERNEL_SAMPLES
    )
    loops: int = parameter(1, "How often the two stages take turns.", low=1, high=10)
    cue_each: bool = parameter(
        False, "Give the first cue to the first stage and the others to the second."
    )


class StagedLikelihood(Likelihood, ABC):
    """What a Kalman first stage, or a cue for each stage, needs of a likelihood."""

    @abstractmethod
    def measurement(self, expected: GaussianMixture) -> PointMeasurement:
        """A point measurement, sought near one Gaussian over poses."""

    def stages(self) -> tuple[Likelihood, Likelihood]:
        """The first stage's likelihood and the second's."""
        return self, self


class _Prediction(ParticleBelief):
    """Equally weighted particles that a step of the motion model has given a density."""


class AugmentedFilter(Filter[ParticleBelief]):
    """Draws its particles from the Gaussian that a Kalman or a small particle filter finds."""

    settings_type = AugmentedSettings
    settings: AugmentedSettings

    def start(self, prior: GaussianMixture) -> ParticleBelief:
        return ParticleBelief(Marginalised.sample(prior, self.settings.particles, self.rng))

    def predict(self, belief: ParticleBelief, transition: Transition) -> ParticleBelief:
        return _Prediction(transition.carry(belief.particles.resampled(self.rng), self.rng))

    def update(self, prediction: ParticleBelief, likelihood: Likelihood) -> ParticleBelief:
        first, second = _staged(likelihood).stages() if self.settings.cue_each else [likelihood] * 2
        particles: Particles = with_drawn_poses(prediction.particles, likelihood.dimension)
        prior = _density(prediction, likelihood.dimension)
        if prior is None:
            return ParticleBelief(particles.weighted_by(second(particles.states)))
        guess = None
        for _ in range(self.settings.loops):
            if self.settings.first_stage == "kalman":
                proposal = _kalman_stage(prior, guess, _staged(first))
            else:
                proposal = _fit(self._particle_stage(prediction, prior, guess, first), prior)
            drawn = self._draw(prior, proposal, self.settings.particles)
            scores = second(drawn.states)
            if not np.isfinite(scores).any():
                return ParticleBelief(prediction.particles)
            particles = drawn.weighted_by(scores)
            guess = _fit(particles, prior)
        return ParticleBelief(particles)

    def _particle_stage(
        self,
        prediction: ParticleBelief,
        prior: Diffused,
        guess: GaussianMixture | None,
        likelihood: Likelihood,
    ) -> Particles:
        """Case 2: drawn from the motion model at first, then from the second stage's `guess`."""
        count, predicted = self.settings.first_particles, prediction.particles
        if guess is None:
            chosen = systematic_indices(predicted.weights, count, self.rng)
            particles = Particles.uniform(predicted.states[chosen])
        else:
            particles = self._draw(prior, guess, count)
        return particles.weighted_by(likelihood(particles.states))

    def _draw(self, prior: Diffused, proposal: GaussianMixture, count: int) -> Particles:
        """Particles from a Gaussian over states, with eq 8's weights but for the likelihood."""
        proposal = proposal.marginal(prior.free)
        points = proposal.sample(count, self.rng)
        return prior.weigh(points, self.rng).weighted_by(-proposal.log_density(points))


def _density(prediction: ParticleBelief, dimension: int) -> Diffused | None:
    """The predicted density of the pose, if noise has given it one."""
    if not isinstance(prediction, _Prediction):
        return None
    particles = Marginalised.of(prediction.particles)
    # The particles' covariances differ only just after a start from several components.
    noise = particles.mean_spread()
    free = np.flatnonzero(noise.diagonal()[:dimension] > _NO_NOISE)
    return Diffused(Particles.uniform(particles.centres), noise, free) if len(free) else None


def _kalman_stage(
    prior: Diffused, guess: GaussianMixture | None, likelihood: StagedLikelihood
) -> GaussianMixture:
    """Case 1. A later loop measures and linearises again, about the second stage's `guess`."""
    pose = slice(likelihood.dimension)
    predicted = _fit(prior.centres, prior, noise_share=1).marginal(pose)
    around = predicted if guess is None else guess.marginal(pose)
    return kalman_update(predicted, likelihood.measurement(around), around)


def _fit(particles: Particles, prior: Diffused, noise_share: float = _FIT_FLOOR) -> GaussianMixture:
    covariance = particles.covariance() + noise_share * prior.noise
    return GaussianMixture.single(particles.mean(), positive_definite(covariance))


def _staged(likelihood: Likelihood) -> StagedLikelihood:
    if not isinstance(likelihood, StagedLikelihood):
        raise TypeError("these settings of the augmented filter need a StagedLikelihood")
    return likelihood
