"""The measurement step of Han et al. 2009 (algorithm 1), run on several hypotheses at once.

The paper treats the whole prediction as one hypothesis. Its later stages then sample where the
earlier ones were lucky, and starve all modes but one; a budget for each hypothesis keeps them.
"""

from dataclasses import dataclass

import numpy as np

from kbf_tracker.core.arrays import Array, apply, finite_logs, log_sum_exp, transposed
from kbf_tracker.core.density.hypotheses import (
    log_density_each,
    multiply_each,
    normalise_each,
    sample_each,
)
from kbf_tracker.core.density.interpolation import (
    interpolate,
    isotropic_variances,
    per_axis_variances,
)
from kbf_tracker.core.density.log_quadratic import fit_log_quadratic
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.density.particles import Particles
from kbf_tracker.core.filters.base import Likelihood
from kbf_tracker.core.limits import MAX_KERNEL_SAMPLES
from kbf_tracker.core.parameters import Settings, parameter

_LEAST_SAMPLES_A_STAGE = 3
# Log-likelihoods are cut off this far below the best, so that their squares stay finite.
_DEEPEST_DROP = 1e12


@dataclass(frozen=True)
class MultistageSettings(Settings):
    samples: int = parameter(
        50, "Likelihood evaluations a step, over all stages.", low=6, high=MAX_KERNEL_SAMPLES
    )
    stages: int = parameter(2, "Sampling stages, each guided by those before.", low=1, high=20)
    budget: str = parameter(
        "per_component",
        "Give each hypothesis its own samples, or let all share them as the paper does.",
        choices=("per_component", "shared"),
    )
    fit: str = parameter(
        "log_quadratic",
        "Fit one Gaussian where that works and kernels elsewhere, or only the paper's kernels.",
        choices=("log_quadratic", "kernels"),
    )
    bandwidth: str = parameter(
        "whitened",
        "Kernel width from whitened distances, or from each axis alone as in the paper.",
        choices=("whitened", "per_axis"),
    )
    neighbour: int = parameter(
        5, "Which neighbour's distance sets a kernel's width.", low=1, high=50
    )
    bandwidth_scale: float = parameter(0.75, "Factor on a kernel's variance.", low=0.01, high=1000)
    proposal: str = parameter(
        "posterior",
        "What guides later stages: the posterior so far, or the likelihood as in the paper.",
        choices=("posterior", "likelihood"),
    )
    adaptation: float = parameter(
        0.9, "Share of a later stage that this guide gets.", low=0.01, high=0.99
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


def measure(
    prediction: GaussianMixture,
    likelihood: Likelihood,
    settings: MultistageSettings,
    rng: np.random.Generator,
) -> tuple[GaussianMixture, Particles]:
    """The unreduced posterior (eq 15), and the importance-weighted poses that were tried."""
    peaks = likelihood.peaks() if settings.budget == "per_component" else None
    # Known peaks do the work of the first stage.
    stages = settings.stages if peaks is None else max(settings.stages - 1, 1)
    hypotheses = _divide(prediction, peaks, likelihood.dimension, settings.budget == "shared")
    pose = slice(likelihood.dimension)
    sets = len(hypotheses.log_weights)
    count = max(settings.samples // (stages * sets), _LEAST_SAMPLES_A_STAGE)
    proposal, posterior = hypotheses.proposals, hypotheses.priors
    points = np.empty((sets, 0, likelihood.dimension))
    raw_values = log_proposals = np.empty((sets, 0))
    for stage in range(1, stages + 1):
        drawn = sample_each(proposal, count, rng)
        scores = likelihood(drawn.reshape(sets * count, -1)).reshape(sets, count)
        points = np.concatenate([points, drawn], axis=1)
        raw_values = np.concatenate([raw_values, scores], axis=1)
        log_proposals = np.concatenate([log_proposals, log_density_each(proposal, drawn)], axis=1)
        values = finite_logs(raw_values)
        values = np.maximum(values - values.max(), -_DEEPEST_DROP)
        if not values.any():
            continue
        surface, is_gaussian = _fit_surface(points, values, hypotheses.axes, settings)
        posterior = multiply_each(hypotheses.priors, surface)
        if stage < stages:
            guide = posterior.marginal(pose) if settings.proposal == "posterior" else surface
            proposal = guide if is_gaussian else _adapt(proposal, guide, settings.adaptation)

    log_priors = log_density_each(hypotheses.priors.marginal(pose), points)
    importance = hypotheses.log_weights[:, None] + values + log_priors - log_proposals
    samples = Particles(points.reshape(-1, likelihood.dimension), importance.ravel())
    if not values.any():
        return prediction, samples
    if peaks is not None and not is_gaussian:
        # A peak is one mode, so its kernels need no mode finding.
        posterior = posterior.merged(posterior.ids)
    evidence = log_sum_exp(importance)
    return posterior.reweighted(posterior.log_weights + evidence[posterior.ids]), samples


def _divide(
    prediction: GaussianMixture, peaks: GaussianMixture | None, dimension: int, shared: bool
) -> _Hypotheses:
    """One hypothesis for all, or for each component, or for each known peak of the likelihood."""
    pose = slice(dimension)
    if shared:
        priors = prediction.normalised().relabelled(np.zeros(len(prediction), int))
        poses = priors.marginal(pose)
        return _Hypotheses(np.zeros(1), priors, poses, poses.merged(poses.ids))
    if peaks is not None:
        prediction = _best_explanations(prediction, peaks, pose)
    ids = np.arange(len(prediction))
    priors = GaussianMixture(np.zeros(len(ids)), prediction.means, prediction.covariances, ids)
    proposals = priors.marginal(pose)
    if peaks is not None:
        proposals = multiply_each(proposals, peaks.relabelled(ids))
    return _Hypotheses(prediction.log_weights, priors, proposals, proposals)


def _best_explanations(
    prediction: GaussianMixture, peaks: GaussianMixture, pose: slice
) -> GaussianMixture:
    """For each peak, the predicted component under which it is likeliest."""
    if len(prediction) == 1:
        return prediction[np.zeros(len(peaks), int)]
    return prediction[prediction.marginal(pose).log_terms(peaks.means).argmax(axis=1)]


def _fit_surface(
    points: Array, values: Array, axes: GaussianMixture, settings: MultistageSettings
) -> tuple[GaussianMixture, bool]:
    """Each hypothesis's likelihood up to a factor (eq 14), and whether all are one Gaussian."""
    whitened = (points - axes.means[:, None]) @ transposed(axes.inverse_roots)
    parts, remaining = [], np.arange(len(points))
    if settings.fit == "log_quadratic":
        gaussians, accepted = fit_log_quadratic(whitened, values)
        if accepted.all():
            return _unwhiten(gaussians, axes), True
        parts, remaining = [_unwhiten(gaussians[accepted], axes)], remaining[~accepted]
    is_whitened = settings.bandwidth == "whitened"
    centres = (whitened if is_whitened else points)[remaining]
    rule = isotropic_variances if is_whitened else per_axis_variances
    variances = rule(centres, settings.neighbour, settings.bandwidth_scale)
    kernels = interpolate(centres, values[remaining], variances)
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
