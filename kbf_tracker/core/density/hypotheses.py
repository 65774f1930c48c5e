"""Mixtures whose ids 0 .. g - 1 divide them into g hypotheses, each a density of its own."""

import numpy as np

from kbf_tracker.core.arrays import Array, apply, log_sum_exp
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.density.sobol import sobol_normals


def normalise_each(mixture: GaussianMixture) -> GaussianMixture:
    """Every hypothesis scaled to integrate to one."""
    same = mixture.ids == mixture.ids[:, None]
    totals = log_sum_exp(np.where(same, mixture.log_weights, -np.inf))
    return mixture.reweighted(mixture.log_weights - totals)


def multiply_each(first: GaussianMixture, second: GaussianMixture) -> GaussianMixture:
    """The normalised product of every hypothesis with its namesake."""
    return normalise_each(first.times(second, first.ids[:, None] == second.ids))


def log_density_each(mixture: GaussianMixture, points: Array) -> Array:
    """The log density of every hypothesis at its own points: (g, n, d) -> (g, n)."""
    terms = mixture.log_terms(points.reshape(-1, points.shape[2])).reshape(*points.shape[:2], -1)
    own = mixture.ids == np.arange(len(points))[:, None, None]
    return log_sum_exp(np.where(own, terms, -np.inf))


def sample_each(mixture: GaussianMixture, count: int, rng: np.random.Generator) -> Array:
    """Evenly spread draws (g, count, d) from hypotheses that each integrate to one."""
    hypotheses = int(mixture.ids.max()) + 1
    order = np.argsort(mixture.ids, kind="stable")
    # Hypothesis j spans [j, j + 1) of the running total, so one search serves them all.
    positions = (np.arange(hypotheses * count) + rng.uniform(1e-6, 1 - 1e-6)) / count
    chosen = order[np.searchsorted(np.cumsum(np.exp(mixture.log_weights[order]))[:-1], positions)]
    noise = sobol_normals(hypotheses, count, mixture.means.shape[1], rng)
    chosen = chosen.reshape(hypotheses, count)
    return mixture.means[chosen] + apply(mixture.roots[chosen], noise)
