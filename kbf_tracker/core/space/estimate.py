"""Position and velocity in metres, of something that either stands still or moves steadily.

This is the filter of Blom and Bar-Shalom, "The interacting multiple model algorithm for systems
with Markovian switching coefficients". One model for both would let a mug on a table drift away
while the camera looks elsewhere, or else lag behind a walker.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kbf_tracker.core.arrays import Array, transposed
from kbf_tracker.core.space.rigid import Rigid

STILL, MOVING = 0, 1

# Tuned on a hand-held camera among still objects and on a generated walker.
_SWITCHES_A_SECOND = 0.005
_STILL_DRIFT = 0.002  # m / sqrt(s)
_FIRST_SPEED = 1.5  # m / s
_STARTING_SPEED = 0.5  # m / s
_STILL_SPEED = 0.005  # m / s
_LONGEST_SECONDS = 60.0
# The 99% point of chi-squared with three degrees of freedom.
_PLAUSIBLE = 11.3


@dataclass(frozen=True, eq=False)
class Estimate:
    """A Gaussian over position and velocity for each model: (2,), (2, 6), (2, 6, 6)."""

    weights: Array
    means: Array
    covariances: Array

    @classmethod
    def first(cls, position: Array, covariance: Array) -> Estimate:
        """From one measurement (3,), (3, 3)."""
        covariances = np.array([speed**2 * np.eye(6) for speed in (_STILL_SPEED, _FIRST_SPEED)])
        covariances[:, :3, :3] = covariance
        return cls(np.full(2, 0.5), np.tile(np.append(position, np.zeros(3)), (2, 1)), covariances)

    @cached_property
    def mean(self) -> Array:
        return self.weights @ self.means

    @cached_property
    def covariance(self) -> Array:
        return _merged(self.weights, self.means, self.covariances)[1]

    def predicted(self, seconds: float, acceleration: float, coasting: float) -> Estimate:
        """Later, with white `acceleration` noise. The mean moves for at most `coasting` seconds."""
        seconds = min(seconds, _LONGEST_SECONDS)
        switch = -math.expm1(-2 * _SWITCHES_A_SECOND * seconds) / 2
        joint = np.array([[1 - switch, switch], [switch, 1 - switch]]) * self.weights
        weights = joint.sum(axis=1)
        starting = self.covariances.copy()
        starting[STILL, 3:, 3:] += _STARTING_SPEED**2 * np.eye(3)
        still = _merged(joint[STILL] / weights[STILL], self.means, self.covariances)
        moving = _merged(joint[MOVING] / weights[MOVING], self.means, starting)
        means, covariances = np.array([still[0], moving[0]]), np.array([still[1], moving[1]])

        means[STILL, 3:] = 0
        means[MOVING, :3] += min(seconds, coasting) * means[MOVING, 3:]
        steps = _on_three_axes([[[1, 0], [0, 0]], [[1, seconds], [0, 1]]])
        pushed = np.array([[seconds**2 / 3, seconds / 2], [seconds / 2, 1]]) * seconds
        drifted = np.diag([_STILL_DRIFT**2 * seconds, _STILL_SPEED**2])
        noises = _on_three_axes([drifted, acceleration**2 * pushed])
        return Estimate(weights, means, steps @ covariances @ transposed(steps) + noises)

    def updated(self, position: Array, covariance: Array) -> Estimate:
        """After a measurement of the position (3,), (3, 3).

        One that surprises both models counts for less, as when a box catches an occluder's edge.
        """
        errors, predicted = position - self.means[:, :3], self.covariances[:, :3, :3]
        least = _surprises(errors, np.linalg.inv(predicted + covariance)).min()
        spreads = predicted + covariance * max(1.0, least / _PLAUSIBLE) ** 2
        inverses = np.linalg.inv(spreads)
        gains = self.covariances[:, :, :3] @ inverses
        surprises = _surprises(errors, inverses)
        scores = np.log(self.weights) - (surprises + np.linalg.slogdet(spreads)[1]) / 2
        weights = np.exp(scores - scores.max())
        covariances = self.covariances - gains @ spreads @ transposed(gains)
        return Estimate(
            weights / weights.sum(),
            self.means + np.einsum("mij,mj->mi", gains, errors),
            (covariances + transposed(covariances)) / 2,
        )

    def carried(self, motion: Rigid) -> Estimate:
        """The same estimate, from a child frame into its parent."""
        turn = np.kron(np.eye(2), motion.rotation)
        means = self.means @ turn.T + np.append(motion.translation, np.zeros(3))
        return Estimate(self.weights, means, turn @ self.covariances @ turn.T)


def _surprises(errors: Array, inverses: Array) -> Array:
    """Squared Mahalanobis distances."""
    return np.einsum("mi,mij,mj->m", errors, inverses, errors)


def _merged(weights: Array, means: Array, covariances: Array) -> tuple[Array, Array]:
    mean = weights @ means
    offsets = means - mean
    return mean, np.einsum("m,mij->ij", weights, covariances) + offsets.T * weights @ offsets


def _on_three_axes(blocks: list) -> Array:
    """Matrices over one axis's position and velocity, for all three: (2, 2, 2) -> (2, 6, 6)."""
    return np.einsum("mij,kl->mikjl", np.array(blocks, float), np.eye(3)).reshape(2, 6, 6)
