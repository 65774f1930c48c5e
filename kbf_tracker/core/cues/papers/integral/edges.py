"""The edge orientation histogram (Han et al. 2005, section 3.2)."""

from dataclasses import dataclass
from functools import partial

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.base import Search
from kbf_tracker.core.cues.papers.integral.image import IntegralImage, search_window
from kbf_tracker.core.cues.papers.template import Features, TemplateCue
from kbf_tracker.core.geometry import corners
from kbf_tracker.core.parameters import Settings, parameter

# Added to a histogram's length before scaling it to one, so that a few stray edges in a
# plain region do not make a full histogram.
_FAINT = 2.0
# Sobel's strength is at most 1,443, so this fits it in a byte.
_STRENGTH_A_LEVEL = 6


@dataclass(frozen=True)
class EdgesSettings(Settings):
    bins: int = parameter(8, "Orientations in a half turn.", low=2, high=32)
    threshold: float = parameter(100.0, "Sobel strength below which is noise.", low=0, high=1443)
    sharpness: float = parameter(
        20.0, "Factor on the squared distance of unit-length histograms.", low=0.1, high=1000
    )


class EdgesCue(TemplateCue):
    """Compares how much edge a box has in each orientation, whatever its colours and lighting."""

    settings_type = EdgesSettings
    settings: EdgesSettings

    def features(self, frame: Array, search: Search) -> Features:
        return partial(_unit_histograms, self._edge_strengths(frame, search))

    def distances(self, described: Array) -> Array:
        return ((described - self.template) ** 2).sum(axis=1)

    def _edge_strengths(self, frame: Array, search: Search) -> IntegralImage:
        """Eqs 7 to 9. Upright and level edges lie in the middle of their bins."""
        window, bins = search_window(frame, search), self.settings.bins
        grey = cv2.cvtColor(window.pixels, cv2.COLOR_BGR2GRAY)
        across, down = (cv2.Sobel(grey, cv2.CV_32F, x, 1 - x).ravel() for x in (1, 0))
        strengths = np.sqrt(across**2 + down**2)
        edges = np.flatnonzero(strengths > self.settings.threshold)
        angles = np.arctan2(down[edges], across[edges])
        orientations = np.rint(angles * bins / np.pi).astype(int) % bins
        channels = np.zeros((grey.size, bins), np.uint8)
        channels[edges, orientations] = strengths[edges] / _STRENGTH_A_LEVEL + 0.5
        return IntegralImage(window, channels.reshape(*grey.shape, bins))


def _unit_histograms(integral: IntegralImage, poses: Array) -> Array:
    means, in_view = integral.means(corners(poses))
    strengths = _STRENGTH_A_LEVEL * means[:, 0] * in_view[:, None]
    return strengths / (np.linalg.norm(strengths, axis=1, keepdims=True) + _FAINT)
