"""The RGB histogram under the incremental Bhattacharyya dissimilarity (Yao et al. 2012, eq 25).

The paper does not define its matrix W. This one is ours, and has the properties that it asks for.
"""

from copy import copy

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.papers.histograms.rgb import HistogramCue, HistogramSettings
from kbf_tracker.core.cues.papers.template import Comparison

# The share of each frame in the flows between bins. It is not tuned.
_RATE = 0.2
# A bin has at most six neighbours, and keeps at least half of its weight.
_STRONGEST_LINK = 1 / 12


class BinMixing:
    """W: symmetric, non-negative, with rows that sum to one, over a cube of `bins`^3 colours.

    It links each bin to those it touches, the more where the target's colour has lately flowed.
    """

    def __init__(self, bins: int) -> None:
        cube = np.arange(bins**3).reshape(bins, bins, bins)
        turned = [np.moveaxis(cube, axis, 0) for axis in range(3)]
        self._ends = np.hstack([[view[:-1].ravel(), view[1:].ravel()] for view in turned])
        self._flows = np.zeros(self._ends.shape[1])

    def adapted(self, template: Array, histogram: Array) -> "BinMixing":
        """With stronger links from bins that have lost weight to bins that have gained it."""
        change = (histogram - template)[self._ends]
        flows = np.sqrt(np.maximum(-change[0] * change[1], 0))
        mixing = copy(self)
        mixing._flows = self._flows + _RATE * (flows / max(flows.max(), 1e-12) - self._flows)
        return mixing

    def __matmul__(self, vector: Array) -> Array:
        first, second = self._ends
        moved = _STRONGEST_LINK * (1 + self._flows) / 2 * (vector[second] - vector[first])
        gained, lost = (np.bincount(end, moved, len(vector)) for end in self._ends)
        return vector + gained - lost


class IncrementalHistogramCue(HistogramCue):
    """The similarity is sqrt(q)' W sqrt(p), so a colour also matches its neighbours."""

    def __init__(self, settings: HistogramSettings, frame: Array, pose: Array) -> None:
        self._mixing = BinMixing(settings.bins)
        super().__init__(settings, frame, pose)

    def sought_roots(self) -> Array:
        return self._mixing @ super().sought_roots()

    def adapted(self, evidence: Comparison, frame: Array, pose: Array) -> "IncrementalHistogramCue":
        cue = copy(self)
        cue._mixing = self._mixing.adapted(self.template, evidence.features(pose[None])[0])
        return cue
