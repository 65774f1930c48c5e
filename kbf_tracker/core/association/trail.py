"""Where a target was in the recent frames, so that a late detection meets it as it was then."""

from collections import deque
from typing import NamedTuple

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.geometry import pose_of
from kbf_tracker.core.targets.life_cycle import Status
from kbf_tracker.core.targets.track import Track

LONGEST_TRAIL = 256
_MOST_COMPONENTS = 8
_EXACT = GaussianMixture.single(np.zeros(2), np.zeros((2, 2)))


class Moment(NamedTuple):
    """A target in one frame: the full pose of its upright box, and its centre's mixture.

    The mixture's means are offsets from that pose, so they stay right when the pose is corrected.
    """

    status: Status
    pose: Array
    centre: GaussianMixture


class Trail:
    """One moment for each frame, the present one last."""

    def __init__(self) -> None:
        self._moments: deque[Moment] = deque(maxlen=LONGEST_TRAIL)

    def __len__(self) -> int:
        return len(self._moments)

    def append(self, track: Track) -> None:
        pose, kept = pose_of(track.box), track.mixture.heaviest(_MOST_COMPONENTS)
        offsets, covariances = kept.means[:, :2] - pose[:2], kept.covariances[:, :2, :2]
        centre = GaussianMixture(kept.log_weights, offsets, covariances, kept.ids)
        self._moments.append(Moment(track.status, pose, centre))

    def ago(self, frames: int) -> Moment:
        """So many frames before the present, or the oldest moment there is."""
        return self._moments[max(len(self) - 1 - frames, 0)]

    def shift(self, change: Array) -> None:
        """Correct every pose by `change` (5,), so that no later report finds the same error."""
        for moment in self._moments:
            moment.pose[:] += change

    def redraw(self, then: Array, now: Array, frames: int) -> None:
        """Replace it by a straight path between two full poses that lie so many frames apart."""
        poses = np.linspace(now, then, frames + 1)[::-1]
        self._moments.clear()
        self._moments.extend(Moment("tracking", pose, _EXACT) for pose in poses)
