"""The Bhattacharyya likelihood of a kernel histogram, and mean shift on it (Yao et al. 2012)."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.base import Search
from kbf_tracker.core.cues.papers.histograms.ellipses import EllipseHistograms
from kbf_tracker.core.cues.papers.template import Comparison, TemplateCue
from kbf_tracker.core.cues.window import Window
from kbf_tracker.core.parameters import Settings, parameter

_WINDOW_PIXELS = 160 * 160


@dataclass(frozen=True)
class BhattacharyyaSettings(Settings):
    sharpness: float = parameter(50.0, "Gamma in exp(-gamma (1 - similarity)).", low=0.1, high=1000)


class KernelHistogramCue(TemplateCue):
    """The distance is one minus the Bhattacharyya coefficient."""

    @property
    @abstractmethod
    def bin_count(self) -> int:
        """The length of a histogram."""

    @abstractmethod
    def bin_indices(self, pixels: Array) -> Array:
        """BGR (rows, columns, 3) -> uint16 (rows, columns), or with up to 3 bins for each pixel."""

    def features(self, frame: Array, search: Search) -> EllipseHistograms:
        window = Window.covering(frame, search.bounds(margin=0.7), _WINDOW_PIXELS)
        return EllipseHistograms(window, self.bin_indices(window.pixels), self.bin_count)

    def distances(self, described: Array) -> Array:
        return 1 - np.sqrt(described) @ self.sought_roots()

    def sought_roots(self) -> Array:
        """What the square roots of a histogram are multiplied with: those of the template."""
        return np.sqrt(self.template / (self.template.sum() + 1e-12))

    def prepare(self, frame: Array, search: Search) -> "HistogramComparison":
        return HistogramComparison(self, self.features(frame, search))


class HistogramComparison(Comparison):
    """A comparison that also offers the papers' mean-shift step."""

    cue: KernelHistogramCue
    features: EllipseHistograms

    def shift(self, poses: Array) -> Array:
        return self.features.shift(poses, self.cue.sought_roots())

    def conditioning(self, poses: Array) -> Array:
        return self.features.conditioning(poses)


def levels(pixels: Array, count: int) -> Array:
    """uint8 values coarsened to 0 .. count - 1, as uint16."""
    return pixels.astype(np.uint16) * count >> 8
