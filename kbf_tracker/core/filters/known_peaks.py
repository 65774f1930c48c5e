"""KBF's measurement step for a likelihood that knows its peaks. This is ours, not the paper's.

Each peak is a hypothesis with one Gaussian for its prior and one for its posterior. We work along
the axes on which both the prior and the peak are uncorrelated, so that the products of eqs 15 to
18 are products of numbers, not of matrices.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple, cast

import numpy as np
from scipy.special import ndtri

from kbf_tracker.core.arrays import Array, apply, transposed
from kbf_tracker.core.density.log_quadratic import fit_log_quadratic
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.density.particles import Particles
from kbf_tracker.core.filters.sampling import (
    Measured,
    Problem,
    SamplingSettings,
    below_best,
    fit_kernels,
)


class _Uncorrelated(NamedTuple):
    """For each of g hypotheses, a Gaussian along its own k axes: means and precisions (g, k)."""

    means: Array
    precisions: Array


def measure_at_peaks(problems: Sequence[Problem], settings: SamplingSettings) -> list[Measured]:
    """A posterior Gaussian for each peak, of problems that have one shape."""
    peaks_of_each = [cast(GaussianMixture, problem.peaks) for problem in problems]
    count, (sets, size) = len(problems), peaks_of_each[0].means.shape
    predictions = [problem.prediction for problem in problems]
    priors = GaussianMixture.joined(list(map(_best_explanations, predictions, peaks_of_each)))
    axes, first = _common_axes(priors, GaussianMixture.joined(peaks_of_each))
    # The peaks do the work of the first stage.
    stages = max(settings.stages - 1, 1)
    quantiles = _normal_quantiles(sets, settings.share(stages, sets), size)
    posterior, drawn = first, []
    for _ in range(stages):
        # Shuffling each axis's quantiles gives a Latin hypercube sample.
        normals = np.concatenate([own.rng.permuted(quantiles, axis=1) for own in problems])
        points, log_ratios = _draw(posterior, normals)
        poses = priors.means[:, None, :size] + points @ transposed(axes[:, :size, :size])
        pairs = zip(problems, poses.reshape(count, -1, size), strict=True)
        scores = np.array([own.likelihood(tried) for own, tried in pairs]).reshape(len(poses), -1)
        drawn.append((points, log_ratios, poses, scores))
        if len(drawn) > 1:
            points, log_ratios, poses, scores = map(np.hstack, zip(*drawn, strict=True))
        values = np.array([below_best(own) for own in scores.reshape(count, -1)])
        posterior = _fit_posterior(points, values.reshape(scores.shape), first, settings)

    importance = priors.log_weights[:, None] + values.reshape(scores.shape) + log_ratios
    means = priors.means + apply(axes[:, :, :size], posterior.means)
    axes[:, :, :size] /= np.sqrt(posterior.precisions)[:, None]
    ids = np.arange(len(means)) % sets
    # Not `log_sum_exp`, whose method, and so its rounding, depends on the size of the batch.
    evidence = np.logaddexp.reduce(importance, axis=1)
    terms = GaussianMixture(evidence, means, axes @ transposed(axes), ids)
    samples = map(Particles, poses.reshape(count, -1, size), importance.reshape(count, -1))
    return [
        (terms[index * sets : (index + 1) * sets] if values[index].any() else prediction, tried)
        for index, (prediction, tried) in enumerate(zip(predictions, samples, strict=True))
    ]


def _best_explanations(prediction: GaussianMixture, peaks: GaussianMixture) -> GaussianMixture:
    """For each peak, the predicted component under which it is likeliest."""
    if len(prediction) == 1:
        return prediction if len(peaks) == 1 else prediction[np.zeros(len(peaks), int)]
    poses = prediction.marginal(slice(peaks.means.shape[1]))
    return prediction[poses.log_terms(peaks.means).argmax(axis=1)]


def _common_axes(priors: GaussianMixture, peaks: GaussianMixture) -> tuple[Array, _Uncorrelated]:
    """Axes as columns (g, d, d), and the product of each prior with its peak along them.

    A state is the prior's mean plus axes @ point, where the point is a standard normal under the
    prior. Only the first k axes move the pose. A peak merely guides the samples, so its
    variances are enough.
    """
    size = peaks.means.shape[1]
    axes = np.linalg.cholesky(priors.covariances)
    roots = axes[:, :size, :size]
    weighted = transposed(roots) / peaks.covariances.diagonal(axis1=1, axis2=2)[:, None]
    sharpness, rotations = np.linalg.eigh(weighted @ roots)
    pulls = apply(transposed(rotations) @ weighted, peaks.means - priors.means[:, :size])
    axes[:, :, :size] = axes[:, :, :size] @ rotations
    precisions = 1 + np.abs(sharpness)
    return axes, _Uncorrelated(pulls / precisions, precisions)


@lru_cache
def _normal_quantiles(sets: int, count: int, size: int) -> Array:
    """(sets, count, size): the middle of each count-th of a standard normal's probability."""
    return np.tile(ndtri((np.arange(count) + 0.5) / count)[:, None], (sets, 1, size))


def _draw(proposal: _Uncorrelated, normals: Array) -> tuple[Array, Array]:
    """Points (g, n, k) from a proposal, and the log of the prior over the proposal there (g, n)."""
    precisions = proposal.precisions[:, None]
    points = proposal.means[:, None] + normals / np.sqrt(precisions)
    return points, 0.5 * (normals * normals - points * points - np.log(precisions)).sum(axis=2)


def _fit_posterior(
    points: Array, values: Array, first: _Uncorrelated, settings: SamplingSettings
) -> _Uncorrelated:
    """The standard normal prior times the likelihood that is fitted to the samples (eq 15)."""
    scales = np.sqrt(first.precisions)
    whitened = (points - first.means[:, None]) * scales[:, None]
    tops, curvatures, accepted = fit_log_quadratic(whitened, values)
    sharpness = curvatures * first.precisions
    precisions = 1 + sharpness
    means = (first.means + tops / scales) * sharpness / precisions
    for one in np.flatnonzero(~accepted | (settings.fit == "kernels")):
        prior = GaussianMixture.single(
            -first.means[one] * scales[one], np.diag(first.precisions[one])
        )
        terms = prior.times(fit_kernels(whitened[one, None], values[one, None], settings))
        # A peak is one mode, so its kernels need no mode finding.
        means[one] = first.means[one] + terms.mean() / scales[one]
        precisions[one] = first.precisions[one] / terms.covariance().diagonal()
    return _Uncorrelated(means, precisions)
