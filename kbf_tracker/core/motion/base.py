"""What a motion model is, and the step that it hands to a filter."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from kbf_tracker.core.arrays import Array, positive_definite
from kbf_tracker.core.density.marginalised import Marginalised
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.density.particles import Particles
from kbf_tracker.core.density.unscented import unscented_transform
from kbf_tracker.core.parameters import Settings


@dataclass(frozen=True, eq=False)
class Transition:
    """One time step: x' = move(x) + Gaussian noise.

    move: (n, d) -> (n, d). noise: its covariance (d, d), which may be singular.
    matrix (d, d) is given only if move(x) is matrix @ x plus a constant.
    """

    move: Callable[[Array], Array]
    noise: Array
    matrix: Array | None = None

    @classmethod
    def linear(cls, matrix: Array, noise: Array) -> Transition:
        """x' = matrix @ x + noise."""
        return cls(lambda states: states @ matrix.T, noise, matrix)

    def shifted(self, offset: Array) -> Transition:
        """The same step, followed by an offset (k,) to the first k dimensions."""
        whole = np.zeros(len(self.noise))
        whole[: len(offset)] = offset
        return Transition(lambda states: self.move(states) + whole, self.noise, self.matrix)

    def propagate(self, mixture: GaussianMixture) -> GaussianMixture:
        """Each component one step later: by the unscented transform, unless the step is linear."""
        if self.matrix is None:
            return unscented_transform(mixture, self.move, self.noise)
        means = self.move(mixture.means)
        spreads = positive_definite(self.matrix @ mixture.covariances @ self.matrix.T + self.noise)
        return GaussianMixture(mixture.log_weights, means, spreads, mixture.ids)

    def sample(self, states: Array, rng: np.random.Generator) -> Array:
        """A random successor of each state: (n, d) -> (n, d)."""
        return self.carry(Particles.uniform(states), rng).states

    def carry(self, particles: Particles, rng: np.random.Generator) -> Marginalised:
        """The particles one step later, with their states drawn.

        A linear step moves each particle's whole Gaussian, and any other step a draw from it.
        """
        before = Marginalised.of(particles)
        if self.matrix is not None:
            spreads = self.matrix @ before.covariances @ self.matrix.T + self.noise
            centres = self.move(before.centres)
            return replace(before, centres=centres, covariances=spreads).drawn(rng)
        if not before.is_drawn and before.covariances.any():
            before = before.drawn(rng)
        moved = Particles(self.move(before.states), before.log_weights)
        return Marginalised.about(moved, self.noise).drawn(rng)


class Motion(ABC):
    """A process model. Its state is a pose, followed by hidden dimensions such as velocity.

    A pose starts with the centre, then the log size where the target has one.
    """

    settings_type: ClassVar[type[Settings]] = Settings
    hidden_names: ClassVar[tuple[str, ...]] = ()

    def __init__(self, settings: Any) -> None:
        self.settings = settings

    def hidden_deviations(self, noise: Array) -> Array:
        """How far from zero a new target's hidden dimensions may be, (h,)."""
        return np.zeros(0)

    @abstractmethod
    def transition(self, seconds: float, noise: Array) -> Transition:
        """The step over `seconds`. noise (k,): how far each pose dimension drifts in a second."""
