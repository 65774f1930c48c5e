"""Filters, by the name that the `filter` parameter takes."""

from typing import Any

from kbf_tracker.core.filters.base import Filter
from kbf_tracker.core.filters.kbf import KernelBayesianFilter
from kbf_tracker.core.filters.sir import SirFilter

FILTERS: dict[str, type[Filter[Any]]] = {
    "kbf": KernelBayesianFilter,
    "sir": SirFilter,
}
