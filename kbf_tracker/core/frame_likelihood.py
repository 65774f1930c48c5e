"""The cues of one or more targets, put to a filter as a likelihood over their joint pose."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import block_diag

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.filters.base import Likelihood
from kbf_tracker.core.target import Target


class FrameLikelihood(Likelihood):
    """The product of the prepared cues of those `targets` that are `seen`.

    The joint pose is the targets' poses one after another.
    """

    def __init__(self, targets: Sequence[Target], seen: Sequence[Target]) -> None:
        self._size = targets[0].space.dimension
        super().__init__(self._log_density, self._size * len(targets))
        self._targets = targets
        self._seen = seen

    def _log_density(self, poses: Array) -> Array:
        total = np.zeros(len(poses))
        for index, target in enumerate(self._targets):
            if target in self._seen:
                full = target.space.full(poses[:, index * self._size :])
                total += target.appearance.log_likelihood(full)
        return total

    def peaks(self) -> GaussianMixture | None:
        """One target's peaks or, of several targets, only their best together."""
        each = [peaks for peaks in map(self._peaks_of, self._targets) if peaks is not None]
        if len(each) < len(self._targets):
            return None
        if len(each) == 1:
            return each[0]
        mean = np.concatenate([peaks.means[0] for peaks in each])
        return GaussianMixture.single(mean, block_diag(*(peaks.covariances[0] for peaks in each)))

    def _peaks_of(self, target: Target) -> GaussianMixture | None:
        if target not in self._seen:
            return GaussianMixture.single(target.pose[: self._size], 1e9 * np.eye(self._size))
        peaks = target.appearance.peaks()
        return peaks and peaks.marginal(slice(self._size))
