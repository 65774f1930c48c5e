"""What an experiment is: a seeded trial, and charts of its mean outcome."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

# Numbers by whatever key the experiment likes.
Outcome = Mapping[Any, float]
# A series whose name starts with this is the paper's own figure.
PAPER = "paper"


@dataclass(frozen=True)
class Chart:
    """Named `series` of one `measure`, each with a value for every one of the `cases`."""

    measure: str
    case_name: str
    cases: Sequence[Any]
    series: Mapping[str, Sequence[float]]
    logarithmic: bool = False


@dataclass(frozen=True)
class Experiment:
    """`claim` is what the paper says; `runs` is how many trials make the published figures."""

    title: str
    claim: str
    runs: int
    trial: Callable[[int], Outcome]
    charts: Callable[[Outcome], list[Chart]]


def mean_outcome(trial: Callable[[int], Outcome], seeds: Iterable[int]) -> Outcome:
    """Each number's mean over one trial for each seed."""
    outcomes = [trial(seed) for seed in seeds]
    return {key: float(np.mean([outcome[key] for outcome in outcomes])) for key in outcomes[0]}


def series_of(outcome: Outcome, *prefix: Any) -> dict[str, list[float]]:
    """Gathers the numbers keyed (*prefix, case, name) into one series for each name."""
    series: dict[str, list[float]] = {}
    for key, value in outcome.items():
        if key[:-2] == prefix:
            series.setdefault(key[-1], []).append(value)
    return series
