"""Rectangle features and edges in a cascade that drops poor samples early (Han et al. 2005)."""

from dataclasses import dataclass, replace

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.base import Cue, Search
from kbf_tracker.core.cues.papers.integral.edges import EdgesCue, EdgesSettings
from kbf_tracker.core.cues.papers.integral.rectangles import RectanglesCue, RectanglesSettings
from kbf_tracker.core.cues.papers.template import Comparison, Features, with_neighbours
from kbf_tracker.core.parameters import parameter

_TWO_RECTANGLES = (1, 2)
# Scoring this many poses costs hardly more than scoring one.
_FEWEST_SURVIVORS = 100


@dataclass(frozen=True)
class CascadeSettings(RectanglesSettings):
    survivors: float = parameter(
        0.25, "Share of the samples that passes the first stage.", low=0.01, high=1
    )


class CascadeCue(Cue):
    """Two rectangles rank all poses; the best are scored by the whole grid and by their edges."""

    settings_type = CascadeSettings
    settings: CascadeSettings

    def __init__(self, settings: CascadeSettings, frame: Array, pose: Array) -> None:
        super().__init__(settings, frame, pose)
        self._rectangles = RectanglesCue(settings, frame, pose)
        self._edges = EdgesCue(EdgesSettings(), frame, pose)
        grid = self._rectangles.features(frame, with_neighbours(pose))
        self.halves = replace(grid, cells=_TWO_RECTANGLES)(pose[None])[0]

    def prepare(self, frame: Array, search: Search) -> "Stages":
        grid = self._rectangles.features(frame, search)
        halves, rectangles = (
            replace(grid, cells=_TWO_RECTANGLES),
            Comparison(self._rectangles, grid),
        )
        return Stages(self, halves, rectangles, self._edges.prepare(frame, search))


@dataclass(frozen=True, eq=False)
class Stages:
    """The cascade's features in one frame, from the cheapest to the dearest."""

    cue: CascadeCue
    halves: Features
    rectangles: Comparison
    edges: Comparison

    def log_likelihood(self, poses: Array) -> Array:
        """A dropped pose scores as the worst survivor does."""
        rough = ((self.halves(poses) - self.cue.halves) ** 2).sum(axis=(1, 2))
        count = max(round(self.cue.settings.survivors * len(poses)), _FEWEST_SURVIVORS)
        passed = np.argsort(rough)[:count]
        survivors = poses[passed]
        fine = self.rectangles.log_likelihood(survivors) + self.edges.log_likelihood(survivors)
        scores = np.full(len(poses), fine.min())
        scores[passed] = fine
        return scores

    def confidence(self, pose: Array) -> float:
        return self.rectangles.confidence(pose)
