"""Runs filters side by side through a synthetic problem."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.density.belief import Belief, ParticleBelief
from kbf_tracker.core.density.kalman import PointMeasurement
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.filters import FILTERS
from kbf_tracker.core.filters.augmented import StagedLikelihood
from kbf_tracker.core.filters.base import Filter, Likelihood
from kbf_tracker.core.filters.sir import SirFilter, SirSettings
from kbf_tracker.core.motion.base import Transition

Filters = Mapping[str, Filter[Any]]

# KBF as the paper has it, with our choice of the constants that it leaves open.
LITERAL_KBF = {
    "budget": "shared",
    "fit": "kernels",
    "bandwidth": "per_axis",
    "bandwidth_scale": 1.0,
    "proposal": "likelihood",
    "adaptation": 0.5,
    "covariance": "curvature",
    "components": 40,
}


class Step(NamedTuple):
    """One step of a problem, and the true state (d,) after it."""

    transition: Transition
    likelihood: Likelihood
    truth: Array


class NoisyFunction(StagedLikelihood):
    """A measurement `value` (m,) of `function`, (n, d) -> (n, m), with independent normal noise."""

    def __init__(
        self, value: Array, function: Callable[[Array], Array], deviation: float, dimension: int
    ) -> None:
        super().__init__(
            lambda states: -0.5 * (((function(states) - value) / deviation) ** 2).sum(axis=1),
            dimension,
        )
        self._measurement = PointMeasurement(value, function, deviation**2 * np.eye(len(value)))

    def measurement(self, expected: GaussianMixture) -> PointMeasurement:
        return self._measurement


class PredictOnly(SirFilter):
    """The baseline that ignores every measurement."""

    def __init__(self, seed: int) -> None:
        super().__init__(SirSettings(particles=500), np.random.default_rng([seed, 1]))

    def update(self, prediction: ParticleBelief, likelihood: Likelihood) -> ParticleBelief:
        return prediction


def make_filter(name: str, seed: int, **settings: Any) -> Filter[Any]:
    """A filter whose random numbers are not those of the problem with that seed."""
    kind = FILTERS[name]
    return kind(kind.settings_type(**settings), np.random.default_rng([seed, 1]))


def bootstrap_filters(sizes: Iterable[int], seed: int) -> Filters:
    """SIR with each number of particles, resampling at every step."""
    return {f"SIR-{n}": make_filter("sir", seed, particles=n, resample_below=1) for n in sizes}


def random_walk(deviation: float, dimension: int) -> Transition:
    return Transition(lambda states: states, deviation**2 * np.eye(dimension))


def standard_normal(dimension: int) -> GaussianMixture:
    return GaussianMixture.single(np.zeros(dimension), np.eye(dimension))


def simulate(
    filters: Filters, prior: GaussianMixture, steps: Iterable[Step]
) -> Iterator[tuple[Array, dict[str, Belief]]]:
    """After each step, the truth and every filter's posterior."""
    beliefs = {name: each.start(prior) for name, each in filters.items()}
    for transition, likelihood, truth in steps:
        beliefs = {
            name: each.update(each.predict(beliefs[name], transition), likelihood)
            for name, each in filters.items()
        }
        yield truth, beliefs


def mean_squared_errors(
    filters: Filters, prior: GaussianMixture, steps: Iterable[Step]
) -> dict[str, float]:
    """Of each filter's estimates, for each coordinate."""
    errors = [
        [((belief.estimate - truth) ** 2).mean() for belief in beliefs.values()]
        for truth, beliefs in simulate(filters, prior, steps)
    ]
    return dict(zip(filters, np.mean(errors, axis=0).tolist(), strict=True))
