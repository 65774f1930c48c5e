"""Mixtures whose ids 0 .. g - 1 divide them into g hypotheses, each a density of its own."""

import numpy as np
from scipy.special import ndtri

from kbf_tracker.core.arrays import Array, apply, transposed
from kbf_tracker.core.density.mixture import GaussianMixture


def normalise_each(mixture: GaussianMixture) -> GaussianMixture:
    """Every hypothesis scaled to integrate to one."""
    totals = _log_sum_each(mixture.log_weights, mixture.ids, mixture.ids.max() + 1)
    return mixture.reweighted(mixture.log_weights - totals[mixture.ids])


def multiply_each(first: GaussianMixture, second: GaussianMixture) -> GaussianMixture:
    """The normalised product of every hypothesis with its namesake."""
    return normalise_each(first.times(second, first.ids[:, None] == second.ids))


def log_density_each(mixture: GaussianMixture, points: Array) -> Array:
    """The log density of every hypothesis at its own points: (g, n, d) -> (g, n)."""
    whitened = (points[mixture.ids] - mixture.means[:, None]) @ transposed(mixture.inverse_roots)
    terms = (mixture.log_weights + mixture.log_peaks)[:, None] - 0.5 * (whitened**2).sum(axis=2)
    return _log_sum_each(terms, mixture.ids, len(points))


def sample_each(mixture: GaussianMixture, count: int, rng: np.random.Generator) -> Array:
    """Evenly spread draws (g, count, d) from hypotheses that each integrate to one."""
    return sample_components(mixture, choose_each(mixture, count, rng), rng)


def choose_each(mixture: GaussianMixture, count: int, rng: np.random.Generator) -> Array:
    """Indices (g, count) of each hypothesis's components, in proportion to their weights."""
    hypotheses = int(mixture.ids.max()) + 1
    order = np.argsort(mixture.ids, kind="stable")
    # Hypothesis j spans [j, j + 1) of the running total, so one search serves them all.
    positions = (np.arange(hypotheses * count) + rng.uniform(1e-6, 1 - 1e-6)) / count
    chosen = order[np.searchsorted(np.cumsum(np.exp(mixture.log_weights[order]))[:-1], positions)]
    return chosen.reshape(hypotheses, count)


def sample_components(mixture: GaussianMixture, chosen: Array, rng: np.random.Generator) -> Array:
    """A draw (g, n, d) from each `chosen` (g, n) component, evenly spread within each row."""
    noise = _latin_normals((*chosen.shape, mixture.means.shape[1]), rng)
    return mixture.means[chosen] + apply(mixture.roots[chosen], noise)


def _log_sum_each(terms: Array, ids: Array, count: int) -> Array:
    """Logarithms (k, ...) added up by hypothesis, (count, ...)."""
    if ids.tolist() == list(range(count)):
        return terms
    totals = np.full((count, *terms.shape[1:]), -np.inf)
    np.logaddexp.at(totals, ids, terms)
    return totals


def _latin_normals(shape: tuple[int, ...], rng: np.random.Generator) -> Array:
    """Standard normals (g, n, d), with one in each n-th of every axis's probability."""
    strata = rng.random(shape).argsort(axis=1)
    return ndtri((strata + rng.uniform(1e-6, 1 - 1e-6, shape)) / shape[1])
