"""Vermaak et al. 2003, section 5.1: the square of the state is measured, so its sign is open."""

from collections.abc import Iterator

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.density.belief import Belief, MixtureBelief
from kbf_tracker.core.density.clustered import Clustered
from kbf_tracker.core.density.mixture import GaussianMixture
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
    NoisyFunction,
    Step,
    make_filter,
    random_walk,
    simulate,
)

_SIZES = (20, 50, 100, 500)
_DEVIATION = 0.1
# The paper gives neither its sinusoid, nor its start, nor a test of whether a mode is held.
_TURNS = 2 * np.pi * np.arange(1, 101) / 100
PATHS = {"crossing zero": 1.5 * np.cos(_TURNS), "clear of zero": 1 + 0.5 * np.sin(2 * _TURNS)}
_START = GaussianMixture.single(np.zeros(1), np.array([[4 / 3]]))
_NEAR = 0.3
_APART = 0.5


def shares_held(filters: Filters, path: str, seed: int) -> Outcome:
    """For each filter, the share of the steps with modes apart in which it holds both."""
    rng = np.random.default_rng(seed)
    held = [
        [_holds_both(_support(belief, rng), truth[0]) for belief in beliefs.values()]
        for truth, beliefs in simulate(filters, _START, _steps(path, seed))
        if abs(truth[0]) > _APART
    ]
    return dict(zip(filters, np.mean(held, axis=0).tolist(), strict=True))


def particle_filters(size: int, seed: int) -> Filters:
    """The two that the paper compares, with `size` particles in all."""
    return {
        "mixture": make_filter("mixture", seed, particles=size, components=2),
        "SIR": make_filter("sir", seed, particles=size, resample_below=1),
    }


def _steps(path: str, seed: int) -> Iterator[Step]:
    rng, walk = np.random.default_rng(seed), random_walk(_DEVIATION, 1)
    for truth in PATHS[path][:, None]:
        seen = rng.normal(truth**2, _DEVIATION)
        yield Step(walk, NoisyFunction(seen, np.square, _DEVIATION, 1), truth)


def _support(belief: Belief, rng: np.random.Generator) -> Array:
    """The places that a filter goes on from: its components, or its particles after resampling."""
    if isinstance(belief, MixtureBelief):
        return belief.mixture.means
    if isinstance(belief, Clustered):
        each = len(belief.particles) // len(belief.mixture)
        return belief.resampled(belief.mixture, each, rng).particles.states
    return belief.particles.resampled(rng).states


def _holds_both(places: Array, truth: float) -> bool:
    return bool((np.abs(places - [truth, -truth]) < _NEAR).any(axis=0).all())


def _trial(seed: int) -> Outcome:
    outcome: dict[tuple[object, ...], float] = {}
    for path in PATHS:
        for size in _SIZES:
            for name, share in shares_held(particle_filters(size, seed), path, seed).items():
                outcome[path, size, name] = share
        forms = {"literal KBF": LITERAL_KBF, "default KBF": {}}
        filters = {name: make_filter("kbf", seed, **form) for name, form in forms.items()}
        for name, share in shares_held(filters, path, seed).items():
            outcome["KBF", path, name] = share
    return outcome


def _charts(outcome: Outcome) -> list[Chart]:
    measure, paper = "share of steps with both modes", {f"{PAPER}: mixture": [1.0] * len(_SIZES)}
    return [
        *(
            Chart(f"{measure}, {path}", "particles", _SIZES, paper | series_of(outcome, path))
            for path in PATHS
        ),
        Chart(f"{measure}, KBF-50", "path", list(PATHS), series_of(outcome, "KBF")),
    ]


TWO_MODES = Experiment(
    "Vermaak et al. 2003, section 5.1: two modes",
    "The mixture filter holds both modes with few particles; the plain filter needs 500.",
    20,
    _trial,
    _charts,
)
