"""Rectangle features and edges in a cascade that drops poor samples early (Han et al. 2005)."""

from dataclasses import dataclass

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.base import Search
from kbf_tracker.core.cues.integral.edges import EdgesCue, EdgesSettings
from kbf_tracker.core.cues.integral.rectangles import RectanglesCue, RectanglesSettings
from kbf_tracker.core.geometry import corners
from kbf_tracker.core.parameters import parameter

_TWO_RECTANGLES = (1, 2)
# Dropping any of so few would save nothing.
_FEWEST_SURVIVORS = 100


@dataclass(frozen=True)
class CascadeSettings(RectanglesSettings):
    survivors: float = parameter(
        0.25, "Share of the samples that passes the first stage.", low=0.01, high=1
    )


class CascadeCue(RectanglesCue):
    """Two rectangles rank all poses; the best are scored by the whole grid and by their edges."""

    settings_type = CascadeSettings
    settings: CascadeSettings

    def __init__(self, settings: CascadeSettings, frame: Array, pose: Array) -> None:
        self._edges = EdgesCue(EdgesSettings(), frame, pose)
        super().__init__(settings, frame, pose)
        self._halves = self._describe_halves(pose[None])[0]

    def prepare(self, frame: Array, search: Search) -> None:
        super().prepare(frame, search)
        self._edges.prepare(frame, search)

    def log_likelihood(self, poses: Array) -> Array:
        """A dropped pose scores as the worst survivor does."""
        rough = ((self._describe_halves(poses) - self._halves) ** 2).sum(axis=(1, 2))
        count = max(round(self.settings.survivors * len(poses)), _FEWEST_SURVIVORS)
        passed = np.argsort(rough)[:count]
        fine = super().log_likelihood(poses[passed]) + self._edges.log_likelihood(poses[passed])
        scores = np.full(len(poses), fine.min())
        scores[passed] = fine
        return scores

    def _describe_halves(self, poses: Array) -> Array:
        return self.integral.means(corners(poses), _TWO_RECTANGLES)[0]
