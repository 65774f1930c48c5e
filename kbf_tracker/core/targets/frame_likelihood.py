"""The cues of one or more targets, put to a filter as a likelihood over their joint pose."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np
from scipy.linalg import block_diag

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.density.kalman import PointMeasurement
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.density.particles import Particles
from kbf_tracker.core.filters.augmented import StagedLikelihood
from kbf_tracker.core.filters.base import Likelihood
from kbf_tracker.core.filters.climbing import Shifting, ShiftingLikelihood
from kbf_tracker.core.geometry import LOG_SIZE
from kbf_tracker.core.targets.appearance import Observation
from kbf_tracker.core.targets.hypothesis import Hypothesis

# Where cues without peaks are searched, in standard deviations of the expected centre.
_GRID_STEP = 0.6
_GRID = _GRID_STEP * np.mgrid[-4:5, -4:5].reshape(2, -1).T


class FrameLikelihood(ShiftingLikelihood, StagedLikelihood):
    """The product of the observations of those `members` that are `seen`.

    The joint pose is the targets' poses one after another.
    """

    def __init__(
        self, members: Sequence[Hypothesis], seen: Mapping[Hypothesis, Observation]
    ) -> None:
        self._size = size = members[0].space.dimension
        self._members = members
        self._seen = seen
        self._starts = {member: size * members.index(member) for member in seen}
        # A bound method would make a cycle, which would keep the frame and the members in memory.
        super().__init__(partial(_log_density, seen, self._starts), size * len(members))
        if size > LOG_SIZE:
            self.size_dimensions = tuple(start + LOG_SIZE for start in self._starts.values())

    def peaks(self) -> GaussianMixture | None:
        """One target's peaks or, of several targets, only their best together."""
        each = [peaks for peaks in map(self._peaks_of, self._members) if peaks is not None]
        if len(each) < len(self._members):
            return None
        if len(each) == 1:
            return each[0]
        mean = np.concatenate([peaks.means[0] for peaks in each])
        return GaussianMixture.single(mean, block_diag(*(peaks.covariances[0] for peaks in each)))

    def can_shift(self) -> bool:
        first = next(iter(self._seen.values()))
        return any(isinstance(own, Shifting) for own in first.evidence)

    def shift(self, poses: Array) -> Array:
        shifted = poses.copy()
        for observation, centre, full in self._each(poses):
            shifted[:, centre] = _shifting(observation).shift(full)[:, :2]
        return shifted

    def conditioning(self, poses: Array) -> Array:
        each = [_shifting(own).conditioning(full) for own, _, full in self._each(poses)]
        return np.prod(each, axis=0)

    def measurement(self, expected: GaussianMixture) -> PointMeasurement:
        """The likeliest peak or, if no cue has peaks, the centres that a grid finds."""
        if (peaks := self.peaks()) is not None:
            best = (self(peaks.means) + expected.log_density(peaks.means)).argmax()
            return PointMeasurement(peaks.means[best], lambda poses: poses, peaks.covariances[best])
        values, noises, measured = [], [], []
        for observation, centre, full in self._each(expected.means):
            value, noise = _grid_search(observation, full[0], expected.marginal(centre).roots[0])
            values.append(value)
            noises.append(noise)
            measured += [centre.start, centre.start + 1]
        return PointMeasurement(
            np.concatenate(values), lambda poses: poses[:, measured], block_diag(*noises)
        )

    def stages(self) -> tuple[Likelihood, Likelihood]:
        """The first cue, and the others. A single cue serves both."""
        if len(next(iter(self._seen.values())).cues) == 1:
            return self, self
        return self._with_cues(slice(1)), self._with_cues(slice(1, None))

    def _each(self, poses: Array) -> Iterator[tuple[Observation, slice, Array]]:
        """Of each seen target: its observation, where its centre is in a pose, its full poses."""
        for member, start in self._starts.items():
            full = member.space.full(poses[:, start:])
            yield self._seen[member], slice(start, start + 2), full

    def _peaks_of(self, member: Hypothesis) -> GaussianMixture | None:
        if member not in self._seen:
            return GaussianMixture.single(member.pose[: self._size], 1e9 * np.eye(self._size))
        peaks = self._seen[member].peaks
        return peaks and peaks.marginal(slice(self._size))

    def _with_cues(self, chosen: slice) -> Likelihood:
        parts = {member: own.part(chosen) for member, own in self._seen.items()}
        return FrameLikelihood(self._members, parts)


def _log_density(
    seen: Mapping[Hypothesis, Observation], starts: Mapping[Hypothesis, int], poses: Array
) -> Array:
    first, *others = (
        seen[member].log_likelihood(member.space.full(poses[:, start:]))
        for member, start in starts.items()
    )
    return sum(others, first)


def _shifting(observation: Observation) -> Shifting:
    return next(own for own in observation.evidence if isinstance(own, Shifting))


def _grid_search(observation: Observation, pose: Array, root: Array) -> tuple[Array, Array]:
    """The likelihood's mean (2,) and covariance over centres about a full pose.

    root (2, 2): the Cholesky factor of the expected centre's covariance.
    """
    poses = np.tile(pose, (len(_GRID), 1))
    poses[:, :2] += _GRID @ root.T
    grid = Particles.uniform(poses[:, :2]).weighted_by(observation.log_likelihood(poses))
    return grid.mean(), grid.covariance() + (_GRID_STEP / 2) ** 2 * root @ root.T
