"""How one target looks: its cues taken together, and the means to find it again."""

from collections.abc import Callable

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.base import Peaked, Search
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.geometry import upright_sides
from kbf_tracker.core.targets.config import Config
from kbf_tracker.core.targets.finder import Finder
from kbf_tracker.core.targets.snapshot import Snapshot

# Which of some full poses belong to other targets: (n, 5) -> (n,).
Claimed = Callable[[Array], Array]

_VIEWS_A_SNAPSHOT = 5
_MOST_PEAKS = 3
# Peaks this far below the best, in log-likelihood, are not worth samples.
_HOPELESS = 6.0
# Around a proposed place, in target sides.
_NEARBY = np.mgrid[-4:5, -4:5].reshape(2, -1).T / 8


class Appearance:
    """The configured cues, first taken from a full `pose` in `frame`."""

    def __init__(self, config: Config, frame: Array, pose: Array) -> None:
        self.cues = config.make_cues(frame, pose)
        self._claimed: Claimed | None = None
        self._snapshot = Snapshot(frame, pose)
        self._finder: Finder | None = None
        self._views = 0

    def remember(self, frame: Array, pose: Array) -> None:
        """Keep one in a few of these views, to search for and to make other cues from."""
        self._views += 1
        if self._views % _VIEWS_A_SNAPSHOT == 0:
            self._snapshot, self._finder = Snapshot(frame, pose), None

    def replace_cues(self, config: Config) -> None:
        """Take other cues from the remembered view."""
        self.cues = config.make_cues(self._snapshot.pixels, self._snapshot.pose)

    def prepare(self, frame: Array, search: Search, claimed: Claimed | None = None) -> None:
        """Ready the cues to score poses in a frame. Peaks that are `claimed` are a last resort."""
        self._claimed = claimed
        for cue in self.cues:
            cue.prepare(frame, search)

    def log_likelihood(self, poses: Array) -> Array:
        """Cues multiply: (n, 5) -> (n,)."""
        return np.sum([cue.log_likelihood(poses) for cue in self.cues], axis=0)

    def confidence(self, pose: Array) -> float:
        """The weighted mean of the cues' own."""
        total = sum(cue.weight * cue.confidence(pose) for cue in self.cues)
        return min(total / sum(cue.weight for cue in self.cues), 1.0)

    def learn(self, frame: Array, pose: Array) -> None:
        """Adapt the cues to the prepared frame."""
        for cue in self.cues:
            cue.learn(frame, pose)

    def peaks(self) -> GaussianMixture | None:
        """The best peaks of the first cue that has any, as all cues together rank them."""
        peaks = next((cue.peaks() for cue in self.cues if isinstance(cue, Peaked)), None)
        if peaks is None or len(peaks) == 1:
            return peaks
        if self._claimed and not (claimed := self._claimed(peaks.means)).all():
            peaks = peaks[~claimed]
        scores = self.log_likelihood(peaks.means)
        best = np.argsort(-scores)[:_MOST_PEAKS]
        return peaks[best[scores[best] >= scores.max() - _HOPELESS]]

    def find(self, frame: Array, search: Search, bounds: Array, taken: Array) -> Array:
        """The best pose around the next place in `bounds`, for which the cues are left prepared."""
        self._finder = self._finder or Finder(self._snapshot)
        pose = self._finder.propose(frame, search.pose, bounds, taken)
        self.prepare(frame, Search.at(pose, search.dimension))
        if (peaks := self.peaks()) is not None:
            return peaks.means[0]
        poses = np.tile(pose, (len(_NEARBY), 1))
        poses[:, :2] += _NEARBY * upright_sides(pose)
        return poses[self.log_likelihood(poses).argmax()]
