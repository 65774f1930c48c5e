"""Histograms under an Epanechnikov kernel, and mean shift on them. Equations are Yao et al.'s."""

from abc import abstractmethod
from dataclasses import dataclass

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array, apply, transposed
from kbf_tracker.core.cues.base import Search
from kbf_tracker.core.cues.template import TemplateCue
from kbf_tracker.core.cues.window import Window
from kbf_tracker.core.geometry import pose_axes
from kbf_tracker.core.parameters import Settings, parameter

_WINDOW_PIXELS = 160 * 160
# Every ellipse is read at the same points (2, m), in units of its sides.
_SQUARE = (np.mgrid[:20, :20].reshape(2, -1) + 0.5) / 20 - 0.5
_GRID = _SQUARE[:, (_SQUARE**2).sum(axis=0) < 0.25].astype(np.float32)
_PROFILE = 1 - 4 * (_GRID.astype(float) ** 2).sum(axis=0)
_KERNEL = _PROFILE / _PROFILE.sum()
_KERNEL_GRADIENTS = 8 * _GRID / _PROFILE.sum()
# Of A'A: what chance adds to an eigenvalue for each bin in use, and a tenth of a good target's.
_CHANCE_EIGENVALUE = (_KERNEL_GRADIENTS[0] ** 2).sum() / 4
_WEAK_EIGENVALUE = 0.3
_TINY = 1e-12


@dataclass(frozen=True)
class BhattacharyyaSettings(Settings):
    sharpness: float = parameter(50.0, "Gamma in exp(-gamma (1 - similarity)).", low=0.1, high=1000)


class KernelHistogramCue(TemplateCue):
    """The distance is one minus the Bhattacharyya coefficient. Points out of view count nothing."""

    @property
    @abstractmethod
    def bin_count(self) -> int:
        """The length of a histogram."""

    @abstractmethod
    def bin_indices(self, pixels: Array) -> Array:
        """BGR (rows, columns, 3) -> uint16 (rows, columns), or with up to 3 bins for each pixel."""

    def prepare(self, frame: Array, search: Search) -> None:
        self._window = Window.covering(frame, search.bounds(margin=0.7), _WINDOW_PIXELS)
        self._bins = self.bin_indices(self._window.pixels)

    def describe(self, poses: Array) -> Array:
        return self._sums(self._slots(poses), _KERNEL)

    def distances(self, poses: Array) -> Array:
        return 1 - np.sqrt(self.describe(poses)) @ self.sought_roots()

    def sought_roots(self) -> Array:
        """What the square roots of a histogram are multiplied with: those of the template."""
        return np.sqrt(self.template / (self.template.sum() + _TINY))

    def shift(self, poses: Array) -> Array:
        """Eqs 9 and 10. This kernel's profile has a constant slope, so g drops out."""
        slots = self._slots(poses)
        ratios = np.zeros((len(poses), self.bin_count + 1))
        ratios[:, :-1] = self.sought_roots() / np.sqrt(self._sums(slots, _KERNEL) + _TINY)
        weights = ratios.take(slots).sum(axis=2)
        offsets = weights @ _GRID.T / (weights.sum(axis=1, keepdims=True) + _TINY)
        return np.hstack([poses[:, :2] + apply(pose_axes(poses), offsets), poses[:, 2:]])

    def conditioning(self, poses: Array) -> Array:
        """The reciprocal of eq 26, made small too for a flat patch and for mere noise."""
        jacobians = self.jacobians(poses)
        chance = _CHANCE_EIGENVALUE * jacobians.any(axis=2).sum(axis=1)
        eigenvalues = np.linalg.eigvalsh(transposed(jacobians) @ jacobians).T
        smaller, larger = np.maximum(eigenvalues - chance, 0)
        return smaller / (larger + _WEAK_EIGENVALUE)

    def jacobians(self, poses: Array) -> Array:
        """Eq 23's A (n, bins, 2): how a histogram's roots change as it moves by its own sides."""
        slots = self._slots(poses)
        gradients = np.stack([self._sums(slots, axis) for axis in _KERNEL_GRADIENTS], axis=2)
        # One point more in each bin keeps a lone point on the rim from outweighing the rest.
        return gradients / (2 * np.sqrt(self._sums(slots, _KERNEL) + _KERNEL.mean()))[..., None]

    def _slots(self, poses: Array) -> Array:
        """Each point's bins (n, m, c), numbered on through the poses; a last bin is out of view."""
        axes = (self._window.inverse_axes @ pose_axes(poses)).astype(np.float32)
        centres = (self._window.locate(poses[:, :2]) - 0.5).astype(np.float32)
        columns, rows = (axes @ _GRID + centres[..., None]).swapaxes(0, 1)
        outside = (self.bin_count,) * 3
        bins = cv2.remap(self._bins, columns, rows, cv2.INTER_NEAREST, borderValue=outside)
        firsts = np.arange(len(poses)) * (self.bin_count + 1)
        return bins.reshape(*columns.shape, -1) + firsts[:, None, None]

    def _sums(self, slots: Array, values: Array) -> Array:
        """The points' values (m,) added up in each bin: (n, bins)."""
        count, _, channels = slots.shape
        weights = np.tile(values.repeat(channels) / channels, count)
        sums = np.bincount(slots.ravel(), weights, minlength=count * (self.bin_count + 1))
        return sums.reshape(count, -1)[:, :-1]


def levels(pixels: Array, count: int) -> Array:
    """uint8 values coarsened to 0 .. count - 1, as uint16."""
    return pixels.astype(np.uint16) * count >> 8
