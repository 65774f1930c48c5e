"""Han et al. 2009, section 5: one scalar measurement of a state of 2 to 15 dimensions."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.motion.base import Transition
from kbf_tracker.evaluation.experiments.experiment import Chart, Experiment, Outcome, series_of
from kbf_tracker.evaluation.experiments.simulation import (
    LITERAL_KBF,
    NoisyFunction,
    PredictOnly,
    Step,
    bootstrap_filters,
    make_filter,
    mean_squared_errors,
    standard_normal,
)

_DIMENSIONS = (2, 3, 5, 10, 12, 15)
_STEPS = 50
_PROCESS_VARIANCE = 2.0
_KBF = LITERAL_KBF | {"samples": 20, "bandwidth": "whitened", "estimate": "mean"}


def nonlinear_growth(time: int, states: Array) -> Array:
    """Eq 34, where `time` is t - 1. On a line it is also the model of Shen et al."""
    squares = (states**2).sum(axis=1, keepdims=True)
    return states / 2 + 25 * states / (1 + squares) + 8 * np.cos(1.2 * time)


def _linear_decay(time: int, states: Array) -> Array:
    return states / 2 + 2 * np.cos(2 * time)


MODELS = {"eq 34": nonlinear_growth, "eq 36": _linear_decay}


def errors(model: str, dimension: int, seed: int) -> Outcome:
    """Each filter's mean squared error in one run."""
    filters = {
        "predict only": PredictOnly(seed),
        **bootstrap_filters([20, 200], seed),
        "KBF-20, c = 0.5": make_filter("kbf", seed, **_KBF | {"bandwidth_scale": 0.5}),
        "KBF-20, c = 2": make_filter("kbf", seed, **_KBF | {"bandwidth_scale": 2}),
    }
    steps = _steps(MODELS[model], dimension, np.random.default_rng(seed))
    return mean_squared_errors(filters, standard_normal(dimension), steps)


def _half_square(states: Array) -> Array:
    """Eq 35."""
    return 0.5 * (states**2).sum(axis=1, keepdims=True)


def _steps(
    model: Callable[[int, Array], Array], dimension: int, rng: np.random.Generator
) -> Iterator[Step]:
    truth = rng.standard_normal((1, dimension))
    for time in range(_STEPS):
        transition = Transition(partial(model, time), _PROCESS_VARIANCE * np.eye(dimension))
        truth = transition.sample(truth, rng)
        seen = _half_square(truth)[0] + rng.standard_normal()
        yield Step(transition, NoisyFunction(seen, _half_square, 1, dimension), truth[0])


def _trial(seed: int) -> Outcome:
    return {
        (model, dimension, name): error
        for model in MODELS
        for dimension in _DIMENSIONS
        for name, error in errors(model, dimension, seed).items()
    }


def _charts(outcome: Outcome) -> list[Chart]:
    return [
        Chart(f"mean squared error, {model}", "dimensions", _DIMENSIONS, series_of(outcome, model))
        for model in MODELS
    ]


DIMENSIONS = Experiment(
    "Han et al. 2009, section 5: 2 to 15 dimensions",
    "Above 3 dimensions KBF with 20 samples beats SIR with 20, and equals SIR with 200.",
    20,
    _trial,
    _charts,
)
