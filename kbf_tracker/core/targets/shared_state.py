"""Several targets in the state space of one, each a component of the belief (Vermaak et al.)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.density.belief import Belief, MixtureBelief
from kbf_tracker.core.density.clustered import PLACE, Clustered
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.filters.base import Likelihood
from kbf_tracker.core.motion.base import Transition
from kbf_tracker.core.targets.appearance import Observation
from kbf_tracker.core.targets.hypothesis import Hypothesis


class SharedState:
    """Translates between the targets and the components that bear their indices."""

    def __init__(self, members: Sequence[Hypothesis]) -> None:
        self.members = members

    def prior(self, priors: Sequence[GaussianMixture]) -> GaussianMixture:
        """The targets' densities side by side."""
        return GaussianMixture.joined(
            [
                prior.normalised().relabelled(np.full(len(prior), index))
                for index, prior in enumerate(priors)
            ]
        )

    def transition(self, steps: Sequence[Transition]) -> Transition:
        """One step for all, with the mean of the targets' noises."""
        return replace(steps[0], noise=np.mean([step.noise for step in steps], axis=0))

    def likelihood(self, seen: Mapping[Hypothesis, Observation]) -> Likelihood:
        """One surface with a mode on every target: the nearest target's cues score each pose.

        Each target's best pose scores zero, and so does every pose around an unseen one.
        """
        places = np.array([member.pose[PLACE] for member in self.members])

        def log_density(poses: Array) -> Array:
            nearest, scores = cdist(poses[:, PLACE], places).argmin(axis=1), np.zeros(len(poses))
            for index, member in enumerate(self.members):
                if member in seen and (own := nearest == index).any():
                    scores[own] = seen[member].log_likelihood(member.space.full(poses[own]))
                    scores[own] -= scores[own].max()
            return scores

        return Likelihood(log_density, self.members[0].space.dimension)

    def split(self, belief: Belief) -> list[Belief]:
        """The belief about each target."""
        assert isinstance(belief, Clustered), "only the mixture filter keeps components apart"
        return [_component(belief, index) for index in range(len(self.members))]


def _component(belief: Clustered, component_id: int) -> Belief:
    gaussian = belief.mixture[belief.mixture.ids == component_id].normalised()
    own = belief.labels == component_id
    particles = belief.particles.taken(own, belief.particles.log_weights[own])
    return MixtureBelief(gaussian, gaussian.means[0], particles)
