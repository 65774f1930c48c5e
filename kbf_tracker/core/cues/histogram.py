"""The kernel-weighted RGB histogram with the Bhattacharyya likelihood (Han et al. 2009, eq 39)."""

from dataclasses import dataclass

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.base import Cue, Search
from kbf_tracker.core.cues.window import Window
from kbf_tracker.core.geometry import ANGLE, sides
from kbf_tracker.core.parameters import Settings, parameter

_WINDOW_PIXELS = 160 * 160
_GRID_SIDE = 20


@dataclass(frozen=True)
class HistogramSettings(Settings):
    bins: int = parameter(8, "Bins for each colour channel.", low=2, high=16)
    sharpness: float = parameter(50.0, "Gamma in exp(-gamma (1 - similarity)).", low=0.1, high=1000)


class HistogramCue(Cue):
    """Compares the colours inside each pose's ellipse with those of the first frame."""

    settings_type = HistogramSettings
    settings: HistogramSettings

    def __init__(self, settings: HistogramSettings, frame: Array, pose: Array) -> None:
        super().__init__(settings, frame, pose)
        line = (np.arange(_GRID_SIDE) + 0.5) / _GRID_SIDE - 0.5
        grid = np.stack(np.meshgrid(line, line)).reshape(2, -1)
        kernel = 1 - 4 * (grid**2).sum(axis=0)
        self._grid = grid[:, kernel > 0].astype(np.float32)
        self._kernel = kernel[kernel > 0] / kernel[kernel > 0].sum()
        self.prepare(frame, Search.at(pose))
        template = self._histograms(pose[None])[0]
        self._template_roots = np.sqrt(template / max(template.sum(), 1e-9))

    def prepare(self, frame: Array, search: Search) -> None:
        self._window = Window.covering(frame, search.bounds(margin=0.7), _WINDOW_PIXELS)
        bins = self.settings.bins
        levels = self._window.pixels.astype(np.uint16) * bins >> 8
        self._bins = (levels[..., 0] * bins + levels[..., 1]) * bins + levels[..., 2]

    def log_likelihood(self, poses: Array) -> Array:
        return self.settings.sharpness * (self._similarities(poses) - 1)

    def confidence(self, pose: Array) -> float:
        return float(np.clip(self._similarities(pose[None])[0], 0, 1))

    def _similarities(self, poses: Array) -> Array:
        """Bhattacharyya coefficients, (n,)."""
        return np.sqrt(self._histograms(poses)) @ self._template_roots

    def _histograms(self, poses: Array) -> Array:
        """(n, bins^3), from a fixed grid in each ellipse. Points out of view count for nothing."""
        outside = self.settings.bins**3
        cosine, sine = np.cos(poses[:, ANGLE]), np.sin(poses[:, ANGLE])
        turns = np.array([[cosine, -sine], [sine, cosine]]).transpose(2, 0, 1)
        axes = turns * sides(poses)[:, None] / self._window.step[:, None]
        centres = self._window.locate(poses[:, :2]) - 0.5
        points = axes.astype(np.float32) @ self._grid + centres[..., None].astype(np.float32)
        bins = cv2.remap(
            self._bins, points[:, 0], points[:, 1], cv2.INTER_NEAREST, borderValue=(outside,)
        )
        slots = bins + np.arange(len(poses))[:, None] * (outside + 1)
        weights = np.tile(self._kernel, len(poses))
        counts = np.bincount(slots.ravel(), weights, minlength=len(poses) * (outside + 1))
        return counts.reshape(len(poses), -1)[:, :outside]
