"""Han et al. 2009, Table 2: how many particles KBF's 50 samples are worth."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.filters.base import Likelihood
from kbf_tracker.evaluation.experiments import informative
from kbf_tracker.evaluation.experiments.experiment import (
    PAPER,
    Chart,
    Experiment,
    Outcome,
    series_of,
)
from kbf_tracker.evaluation.experiments.simulation import (
    LITERAL_KBF,
    Filters,
    Step,
    bootstrap_filters,
    make_filter,
    random_walk,
    simulate,
    standard_normal,
)

_STEPS = 40
_SIR_SIZES = (20, 50, 150, 500, 5000)
_LIKELIHOODS: dict[str, Callable[[Array, np.random.Generator], Likelihood]] = {
    "Gaussian": informative.gaussian,
    "two peaks": informative.two_peaks,
    "cone": informative.cone,
    "slow object": partial(informative.histograms, pixels_a_unit=3),
    "fast object": partial(informative.histograms, pixels_a_unit=8),
}
_PROBLEMS = [
    *(("Gaussian", dimension) for dimension in (3, 5, 10)),
    *((name, dimension) for name in ("two peaks", "cone") for dimension in (2, 5, 10)),
    *((name, dimension) for name in ("slow object", "fast object") for dimension in (4, 8)),
]
KBF_FORMS = {
    "literal KBF": LITERAL_KBF,
    "tuned kernels": {"budget": "shared", "fit": "kernels", "stages": 5, "components": 40},
    "default KBF": {},
}


def steps(likelihood: str, dimension: int, seed: int) -> Iterator[Step]:
    """A random walk from a standard normal start, measured by the named likelihood."""
    rng, walk = np.random.default_rng(seed), random_walk(1, dimension)
    for truth in rng.standard_normal((_STEPS + 1, dimension)).cumsum(axis=0)[1:]:
        yield Step(walk, _LIKELIHOODS[likelihood](truth, rng), truth)


def errors(filters: Filters, likelihood: str, dimension: int, seed: int) -> Outcome:
    """By ("squared", filter), its mean squared error; by ("normalised", filter), e' C^-1 e / d."""
    outcome = dict.fromkeys([(k, name) for k in ("squared", "normalised") for name in filters], 0.0)
    problem = steps(likelihood, dimension, seed)
    for truth, beliefs in simulate(filters, standard_normal(dimension), problem):
        for name, belief in beliefs.items():
            error = belief.estimate - truth
            outcome["squared", name] += error @ error
            outcome["normalised", name] += error @ np.linalg.solve(belief.covariance, error)
    return {key: total / (_STEPS * dimension) for key, total in outcome.items()}


def _trial(seed: int) -> Outcome:
    filters = {name: make_filter("kbf", seed, **form) for name, form in KBF_FORMS.items()}
    filters |= bootstrap_filters(_SIR_SIZES, seed)
    return {
        (kind, problem, name): value
        for problem in _PROBLEMS
        for (kind, name), value in errors(filters, *problem, seed).items()
    }


def _equivalent_sizes(own: Array, sir: Array) -> list[float]:
    """How many particles have each error (problems,), given SIR's (sizes, problems)."""
    falling = np.minimum.accumulate(sir).T
    return [
        float(np.exp(np.interp(-np.log(error), -np.log(curve), np.log(_SIR_SIZES))))
        for error, curve in zip(own, falling, strict=True)
    ]


def _charts(outcome: Outcome) -> list[Chart]:
    cases = [f"{name}, {dimension}-D" for name, dimension in _PROBLEMS]
    rms = {name: np.sqrt(values) for name, values in series_of(outcome, "squared").items()}
    sir = np.array([rms[f"SIR-{size}"] for size in _SIR_SIZES])
    worth = {name: _equivalent_sizes(rms[name], sir) for name in KBF_FORMS}
    normalised = series_of(outcome, "normalised")
    paper = {f"{PAPER}, on video": [150.0] * len(cases)}
    chart = partial(Chart, case_name="likelihood", cases=cases, logarithmic=True)
    return [
        chart("root mean squared error", series={name: list(rms[name]) for name in rms}),
        chart("SIR particles for the same error, from 20 to 5000", series=paper | worth),
        chart(
            "squared error over reported variance",
            series={name: normalised[name] for name in KBF_FORMS},
        ),
    ]


EFFICIENCY = Experiment(
    "Han et al. 2009, Table 2: sample efficiency",
    "KBF with 50 samples is as accurate as SIR with 150 to 200.",
    10,
    _trial,
    _charts,
)
