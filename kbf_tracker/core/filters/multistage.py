"""The measurement step of Han et al. 2009 (algorithm 1), run on several hypotheses at once.

The paper treats the whole prediction as one hypothesis. Its later stages then sample where the
earlier ones were lucky, and starve all modes but one; a budget for each hypothesis keeps them.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kbf_tracker.core.arrays import Array, apply, diagonal, log_sum_exp, transposed
from kbf_tracker.core.batches import in_batches
from kbf_tracker.core.density.hypotheses import (
    log_density_each,
    multiply_each,
    normalise_each,
    sample_each,
)
from kbf_tracker.core.density.log_quadratic import fit_log_quadratic
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.density.particles import Particles
from kbf_tracker.core.filters.base import Update
from kbf_tracker.core.filters.known_peaks import measure_at_peaks
from kbf_tracker.core.filters.sampling import (
    Measured,
    Problem,
    SamplingSettings,
    below_best,
    fit_kernels,
)


@dataclass(frozen=True, eq=False)
class _Hypotheses:
    """The g parts of a prediction that are updated apart.

    log_weights (g,); priors over states and first proposals over poses, both normalised for each
    hypothesis; axes, one Gaussian each, by which its samples are whitened.
    """

    log_weights: Array
    priors: GaussianMixture
    proposals: GaussianMixture
    axes: GaussianMixture


def measure(updates: Sequence[Update], settings: SamplingSettings) -> list[Measured]:
    """For each update, the unreduced posterior (eq 15) and the weighted poses that were tried."""
    uses_peaks = settings.budget != "shared"
    problems = [
        Problem(prediction.mixture, likelihood, likelihood.peaks() if uses_peaks else None, own.rng)
        for own, prediction, likelihood in updates
    ]

    def solve(alike: list[Problem]) -> list[Measured]:
        if alike[0].peaks is None:
            return [_measure_in_stages(problem, settings) for problem in alike]
        return measure_at_peaks(alike, settings)

    return in_batches(solve, problems, lambda problem: problem.shape)


def _measure_in_stages(problem: Problem, settings: SamplingSettings) -> Measured:
    prediction, likelihood, _, rng = problem
    shared = settings.budget == "shared"
    pose, stages = slice(likelihood.dimension), settings.stages
    hypotheses = _divide(prediction, pose, shared)
    sets = len(hypotheses.log_weights)
    count = settings.share(stages, sets)
    proposal, posterior = hypotheses.proposals, hypotheses.priors
    points = np.empty((sets, 0, likelihood.dimension))
    raw_values = log_proposals = np.empty((sets, 0))
    for stage in range(1, stages + 1):
        drawn = sample_each(proposal, count, rng)
        scores = likelihood(drawn.reshape(sets * count, -1)).reshape(sets, count)
        points = np.concatenate([points, drawn], axis=1)
        raw_values = np.concatenate([raw_values, scores], axis=1)
        log_proposals = np.concatenate([log_proposals, log_density_each(proposal, drawn)], axis=1)
        values = below_best(raw_values)
        if not values.any():
            continue
        surface, is_gaussian = _fit_surface(points, values, hypotheses.axes, settings)
        posterior = multiply_each(hypotheses.priors, surface)
        if stage < stages:
            guide = posterior.marginal(pose) if settings.proposal == "posterior" else surface
            proposal = guide if is_gaussian else _adapt(proposal, guide, settings.adaptation)

    log_priors = log_density_each(hypotheses.proposals, points)
    importance = hypotheses.log_weights[:, None] + values + log_priors - log_proposals
    samples = Particles(points.reshape(-1, likelihood.dimension), importance.ravel())
    if not values.any():
        return prediction, samples
    evidence = log_sum_exp(importance)
    return posterior.reweighted(posterior.log_weights + evidence[posterior.ids]), samples


def _divide(prediction: GaussianMixture, pose: slice, shared: bool) -> _Hypotheses:
    """One hypothesis for all components, or one for each."""
    if shared:
        priors = prediction.normalised().relabelled(np.zeros(len(prediction), int))
        poses = priors.marginal(pose)
        return _Hypotheses(np.zeros(1), priors, poses, poses.merged(poses.ids))
    ids = np.arange(len(prediction))
    priors = GaussianMixture(np.zeros(len(ids)), prediction.means, prediction.covariances, ids)
    poses = priors.marginal(pose)
    return _Hypotheses(prediction.log_weights, priors, poses, poses)


def _fit_surface(
    points: Array, values: Array, axes: GaussianMixture, settings: SamplingSettings
) -> tuple[GaussianMixture, bool]:
    """Each hypothesis's likelihood up to a factor (eq 14), and whether all are one Gaussian."""
    whitened = (points - axes.means[:, None]) @ transposed(axes.inverse_roots)
    parts, remaining = [], np.arange(len(points))
    if settings.fit == "log_quadratic":
        means, precisions, accepted = fit_log_quadratic(whitened, values)
        gaussians = GaussianMixture.of(np.ones(len(means)), means, diagonal(1 / precisions))
        if accepted.all():
            return _unwhiten(gaussians, axes), True
        parts, remaining = [_unwhiten(gaussians[accepted], axes)], remaining[~accepted]
    is_whitened = settings.bandwidth == "whitened"
    centres = whitened if is_whitened else points
    kernels = fit_kernels(centres[remaining], values[remaining], settings)
    kernels = kernels.relabelled(remaining[kernels.ids])
    parts.append(_unwhiten(kernels, axes) if is_whitened else kernels)
    return GaussianMixture.joined(parts), False


def _unwhiten(mixture: GaussianMixture, axes: GaussianMixture) -> GaussianMixture:
    roots = axes.roots[mixture.ids]
    means = axes.means[mixture.ids] + apply(roots, mixture.means)
    covariances = roots @ mixture.covariances @ transposed(roots)
    return GaussianMixture(mixture.log_weights, means, covariances, mixture.ids)


def _adapt(proposal: GaussianMixture, guide: GaussianMixture, rate: float) -> GaussianMixture:
    """Eq 13."""
    guide = normalise_each(guide)
    kept = proposal.reweighted(proposal.log_weights + np.log(1 - rate))
    return GaussianMixture.joined([kept, guide.reweighted(guide.log_weights + np.log(rate))])
