"""The papers' mean shift on a kernel histogram, and the settings of the filters that climb."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

from kbf_tracker.core.arrays import Array, finite_logs
from kbf_tracker.core.density.belief import Belief
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.filters.base import Likelihood
from kbf_tracker.core.parameters import Settings, parameter

# Comaniciu et al. try sizes a tenth smaller and larger.
_SIZE_TRIALS = np.log([1.0, 0.9, 1.1])
# How far from a mode its curvature is read, in predicted standard deviations.
_PROBE = 0.5
# Keeps the variance finite where the likelihood is flat.
_LEAST_DROP = 1e-6


@runtime_checkable
class Shifting(Protocol):
    """Evidence that has a mean-shift step of its own."""

    def shift(self, poses: Array) -> Array:
        """The poses after one mean-shift step: (n, k) -> (n, k)."""

    def conditioning(self, poses: Array) -> Array:
        """How well posed that step is, from 0 (singular) to 1: (n, k) -> (n,)."""


class ShiftingLikelihood(Likelihood, ABC):
    """A likelihood that is `Shifting`. The pose's `size_dimensions` are log sizes."""

    size_dimensions: tuple[int, ...] = ()

    def can_shift(self) -> bool:
        """Whether the two methods below may be called."""
        return True

    @abstractmethod
    def shift(self, poses: Array) -> Array: ...

    @abstractmethod
    def conditioning(self, poses: Array) -> Array: ...


@dataclass(frozen=True)
class ClimbingSettings(Settings):
    steps: int = parameter(20, "Most mean-shift steps a frame.", low=1, high=100)
    tolerance: float = parameter(
        0.8, "On a histogram cue, a step this short is the last.", unit="px", low=0, high=100
    )
    scale_rate: float = parameter(
        0.1, "On a histogram cue, the rate of moving to the best of three sizes.", low=0, high=1
    )


def climb(likelihood: ShiftingLikelihood, poses: Array, settings: ClimbingSettings) -> Array:
    """Where mean shift takes each pose: (n, k) -> (n, k)."""
    poses, moving = poses.copy(), np.arange(len(poses))
    for _ in range(settings.steps):
        steps = likelihood.shift(poses[moving]) - poses[moving]
        steps[~np.isfinite(steps)] = 0
        poses[moving] += steps
        moving = moving[(steps**2).sum(axis=1) > settings.tolerance**2]
        if not len(moving):
            break
    return poses


def growth(likelihood: ShiftingLikelihood, pose: Array, settings: ClimbingSettings) -> Array:
    """What scale adaptation adds to a pose (k,): each size is also tried smaller and larger."""
    sizes, change = list(likelihood.size_dimensions), np.zeros(len(pose))
    if sizes and settings.scale_rate:
        trials = pose + np.eye(len(pose))[sizes, None] * _SIZE_TRIALS[:, None]
        scores = finite_logs(likelihood(climb(likelihood, np.concatenate(trials), settings)))
        change[sizes] = settings.scale_rate * _SIZE_TRIALS[scores.reshape(-1, 3).argmax(axis=1)]
    return change


def given_mode(prediction: Belief, likelihood: Likelihood, mode: Array) -> GaussianMixture:
    """The Kalman update that takes a mode (k,) as measured, with noise from its curvature."""
    reach = _PROBE * np.sqrt(prediction.covariance.diagonal()[: len(mode)])
    probes = np.vstack([mode, mode + np.diag(reach), mode - np.diag(reach)])
    scores = finite_logs(likelihood(probes))
    drops = (scores[0] - scores[1:]).reshape(2, -1).sum(axis=0)
    measured = GaussianMixture.single(mode, np.diag(reach**2 / np.maximum(drops, _LEAST_DROP)))
    return GaussianMixture.single(prediction.estimate, prediction.covariance).times(measured)


def shifting(likelihood: Likelihood) -> ShiftingLikelihood | None:
    """The likelihood itself, if it has a mean-shift step of its own."""
    if isinstance(likelihood, ShiftingLikelihood) and likelihood.can_shift():
        return likelihood
    return None
