"""How KBF spends its samples of the likelihood, and fits kernels to them."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kbf_tracker.core.arrays import Array, finite_logs
from kbf_tracker.core.density.interpolation import (
    interpolate,
    isotropic_variances,
    per_axis_variances,
)
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.density.particles import Particles
from kbf_tracker.core.filters.base import Likelihood
from kbf_tracker.core.limits import MAX_KERNEL_SAMPLES
from kbf_tracker.core.parameters import Settings, parameter

# An unreduced posterior, and the importance-weighted poses that were tried.
Measured = tuple[GaussianMixture, Particles]

_LEAST_SAMPLES_A_STAGE = 3
# Log-likelihoods are cut off this far below the best, so that their squares stay finite.
_DEEPEST_DROP = 1e12


@dataclass(frozen=True)
class SamplingSettings(Settings):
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

    def share(self, stages: int, hypotheses: int) -> int:
        """How many samples one hypothesis gets in one stage."""
        return max(self.samples // (stages * hypotheses), _LEAST_SAMPLES_A_STAGE)


class Problem(NamedTuple):
    """One filter's measurement step. `peaks` are the likelihood's, if they are to be used."""

    prediction: GaussianMixture
    likelihood: Likelihood
    peaks: GaussianMixture | None
    rng: np.random.Generator

    @property
    def shape(self) -> Hashable:
        """Problems of one shape can be solved as a batch."""
        return self.peaks and (*self.peaks.means.shape, self.prediction.means.shape[1])


def below_best(scores: Array) -> Array:
    """Log-likelihoods made finite, less the highest of them. All zero if they say nothing."""
    values = finite_logs(scores)
    return np.maximum(values - values.max(), -_DEEPEST_DROP)


def fit_kernels(points: Array, values: Array, settings: SamplingSettings) -> GaussianMixture:
    """Eqs 23 to 27, for g sets of points (g, n, d) with their log-likelihoods (g, n)."""
    rule = isotropic_variances if settings.bandwidth == "whitened" else per_axis_variances
    return interpolate(points, values, rule(points, settings.neighbour, settings.bandwidth_scale))
