"""Several targets in one state: all their poses first, then all their hidden dimensions."""

from collections.abc import Mapping, Sequence

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.density.belief import Belief, MarginalBelief
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.filters.base import Likelihood
from kbf_tracker.core.motion.base import Transition
from kbf_tracker.core.targets.appearance import Observation
from kbf_tracker.core.targets.frame_likelihood import FrameLikelihood
from kbf_tracker.core.targets.hypothesis import Hypothesis


class JointState:
    """Translates between each target's own state and the one that their filter sees."""

    def __init__(self, members: Sequence[Hypothesis]) -> None:
        self.members = members
        count, pose = len(members), members[0].space.dimension
        every = np.arange(count * len(members[0].config.state_names))
        poses, hidden = np.split(every, [count * pose])
        self._dimensions = np.hstack([poses.reshape(count, -1), hidden.reshape(count, -1)])

    def prior(self, priors: Sequence[GaussianMixture]) -> GaussianMixture:
        """The targets' densities as one. Of several, each keeps only its first two moments."""
        if len(priors) == 1:
            return priors[0]
        mean = np.empty(self._dimensions.size)
        mean[self._dimensions] = [prior.mean() for prior in priors]
        return GaussianMixture.single(mean, self._blocks([prior.covariance() for prior in priors]))

    def transition(self, steps: Sequence[Transition]) -> Transition:
        """The targets' independent steps as one."""
        if len(steps) == 1:
            return steps[0]

        def move(states: Array) -> Array:
            moved = np.empty_like(states)
            for step, own in zip(steps, self._dimensions, strict=True):
                moved[:, own] = step.move(states[:, own])
            return moved

        matrices = [step.matrix for step in steps if step.matrix is not None]
        matrix = self._blocks(matrices) if len(matrices) == len(steps) else None
        return Transition(move, self._blocks([step.noise for step in steps]), matrix)

    def likelihood(self, seen: Mapping[Hypothesis, Observation]) -> Likelihood:
        """What the observations of some of the targets say."""
        return FrameLikelihood(self.members, seen)

    def split(self, belief: Belief) -> list[Belief]:
        """The belief about each target."""
        if len(self.members) == 1:
            return [belief]
        return [MarginalBelief(belief, own) for own in self._dimensions]

    def _blocks(self, matrices: Sequence[Array]) -> Array:
        whole = np.zeros((self._dimensions.size,) * 2)
        whole[self._dimensions[:, :, None], self._dimensions[:, None]] = matrices
        return whole
