"""The RGB histogram of an upright box, from one integral image for each bin."""

from functools import partial

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.base import Search
from kbf_tracker.core.cues.papers.histograms.rgb import HistogramSettings, rgb_bins
from kbf_tracker.core.cues.papers.integral.image import IntegralImage, search_window
from kbf_tracker.core.cues.papers.template import Features, TemplateCue
from kbf_tracker.core.geometry import corners

# Few bins are enough: those that are empty in the template add nothing to the coefficient.
_MOST_BINS = 32


class IntegralHistogramCue(TemplateCue):
    """Integrates the target's commonest colours alone. All pixels of a box count equally."""

    settings_type = HistogramSettings
    settings: HistogramSettings

    def __init__(self, settings: HistogramSettings, frame: Array, pose: Array) -> None:
        window = search_window(frame, Search.at(pose))
        left, top, right, bottom = window.locate(corners(pose).reshape(2, 2)).clip(0).ravel()
        inside = window.pixels[int(top) : int(bottom) + 1, int(left) : int(right) + 1]
        counts = np.bincount(rgb_bins(inside, settings.bins).ravel(), minlength=settings.bins**3)
        commonest = np.argsort(-counts, kind="stable")[:_MOST_BINS]
        self._indicators = (np.arange(len(counts))[:, None] == commonest).astype(np.uint8)
        super().__init__(settings, frame, pose)

    def features(self, frame: Array, search: Search) -> Features:
        window = search_window(frame, search)
        bins = rgb_bins(window.pixels, self.settings.bins)
        return partial(_histograms, IntegralImage(window, self._indicators.take(bins, axis=0)))

    def distances(self, described: Array) -> Array:
        coefficients = np.sqrt(described) @ np.sqrt(self.template)
        return 1 - coefficients / max(self.template.sum(), 1e-12)


def _histograms(integral: IntegralImage, poses: Array) -> Array:
    shares, in_view = integral.means(corners(poses))
    return shares[:, 0] * in_view[:, None]
