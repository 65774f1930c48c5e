"""Filters, by the name that the `filter` parameter takes."""

from typing import Any

from kbf_tracker.core.filters.augmented import AugmentedFilter
from kbf_tracker.core.filters.base import Filter
from kbf_tracker.core.filters.gaussian_sum import GaussianSumFilter
from kbf_tracker.core.filters.kbf import KernelBayesianFilter
from kbf_tracker.core.filters.mean_shift import MeanShiftFilter
from kbf_tracker.core.filters.mixture import MixtureFilter
from kbf_tracker.core.filters.pf_mean_shift import PfMeanShiftFilter
from kbf_tracker.core.filters.sir import SirFilter

FILTERS: dict[str, type[Filter[Any]]] = {
    "kbf": KernelBayesianFilter,
    "sir": SirFilter,
    "gaussian_sum": GaussianSumFilter,
    "augmented": AugmentedFilter,
    "mixture": MixtureFilter,
    "mean_shift": MeanShiftFilter,
    "pf_mean_shift": PfMeanShiftFilter,
}
