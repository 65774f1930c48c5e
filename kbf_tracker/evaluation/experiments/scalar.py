"""Shen et al. 2005, section 3: ten particles on a scalar model."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.motion.base import Transition
from kbf_tracker.evaluation.experiments.dimensions import nonlinear_growth
from kbf_tracker.evaluation.experiments.experiment import (
    PAPER,
    Chart,
    Experiment,
    Outcome,
    series_of,
)
from kbf_tracker.evaluation.experiments.simulation import (
    NoisyFunction,
    PredictOnly,
    Step,
    bootstrap_filters,
    make_filter,
    mean_squared_errors,
)

_STEPS = 100
_START = GaussianMixture.single(np.array([0.1]), np.array([[1e-12]]))
_PROCESS_NOISE = np.array([[0.6**2]])
# The function and the noise's standard deviation. The first is the paper's; the second is ours.
MEASUREMENTS: dict[str, tuple[Callable[[Array], Array], float]] = {
    "x^2 / 20": (lambda states: states**2 / 20, 1.0),
    "x, noise 0.3": (lambda states: states, 0.3),
}


def errors(measurement: str, seed: int) -> Outcome:
    """Each filter's root mean squared error in one run."""
    augmented = partial(make_filter, "augmented", seed, particles=10, first_particles=10)
    filters = {
        **bootstrap_filters([10, 100], seed),
        "augmented, unscented": augmented(first_stage="kalman"),
        "augmented, particles": augmented(first_stage="particles"),
        "predict only": PredictOnly(seed),
    }
    squared = mean_squared_errors(filters, _START, _steps(measurement, np.random.default_rng(seed)))
    return {name: error**0.5 for name, error in squared.items()}


def _steps(measurement: str, rng: np.random.Generator) -> Iterator[Step]:
    truth, (function, deviation) = _START.means, MEASUREMENTS[measurement]
    for time in range(_STEPS):
        transition = Transition(partial(nonlinear_growth, time), _PROCESS_NOISE)
        truth = transition.sample(truth, rng)
        seen = rng.normal(function(truth)[0], deviation)
        yield Step(transition, NoisyFunction(seen, function, deviation, 1), truth[0])


def _trial(seed: int) -> Outcome:
    return {
        (measurement, name): error
        for measurement in MEASUREMENTS
        for name, error in errors(measurement, seed).items()
    }


def _charts(outcome: Outcome) -> list[Chart]:
    paper = {f"{PAPER}: SIR-10": [7.798, np.nan], f"{PAPER}: augmented": [6.095, np.nan]}
    series = paper | series_of(outcome)
    return [Chart("root mean squared error", "measurement", list(MEASUREMENTS), series)]


SCALAR = Experiment(
    "Shen et al. 2005, section 3: the scalar model",
    "With 10 particles the augmented filter's error is 6.095, and the plain filter's 7.798.",
    100,
    _trial,
    _charts,
)
