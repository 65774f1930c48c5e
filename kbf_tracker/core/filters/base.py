"""What a filter is, and what it may ask of a likelihood."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.density.belief import Belief
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.motion.base import Transition
from kbf_tracker.core.parameters import Settings

OwnBelief = TypeVar("OwnBelief", bound=Belief)


class Likelihood:
    """A measurement of the first k = `dimension` dimensions of a state, its pose.

    log_density: (n, k) -> (n,), up to a constant. It may return NaN or minus infinity.
    """

    def __init__(self, log_density: Callable[[Array], Array], dimension: int) -> None:
        self.log_density = log_density
        self.dimension = dimension

    def __call__(self, states: Array) -> Array:
        """The log-likelihood of states or of poses: (n, d) -> (n,)."""
        return self.log_density(states[:, : self.dimension])

    def peaks(self) -> GaussianMixture | None:
        """Where the likelihood is known to be high, as a mixture over poses."""
        return None


class Filter(ABC, Generic[OwnBelief]):
    """A Bayesian filter in any dimension.

    It keeps no belief itself, so a caller may drop an update and go on from the prediction.
    """

    settings_type: ClassVar[type[Settings]] = Settings
    default_cues: ClassVar[tuple[str, ...]] = ("correlation", "contrast")

    def __init__(self, settings: Any, rng: np.random.Generator) -> None:
        self.settings = settings
        self.rng = rng

    @abstractmethod
    def start(self, prior: GaussianMixture) -> OwnBelief:
        """The prior in this filter's own representation."""

    @abstractmethod
    def predict(self, belief: OwnBelief, transition: Transition) -> OwnBelief:
        """The belief one step later. It may itself be a prediction."""

    @abstractmethod
    def update(self, prediction: OwnBelief, likelihood: Likelihood) -> OwnBelief:
        """The posterior."""

    @classmethod
    def update_all(cls, updates: Sequence[Update]) -> list[OwnBelief]:
        """`update` for several filters of this kind with the same settings, which may batch it."""
        return [own.update(prediction, likelihood) for own, prediction, likelihood in updates]


class Update(NamedTuple):
    """What one filter has to do in a step."""

    filter: Filter[Any]
    prediction: Any
    likelihood: Likelihood
