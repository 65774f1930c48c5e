"""Histograms of ellipses under an Epanechnikov kernel. Equations are those of Yao et al. 2012."""

from dataclasses import dataclass

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array, apply, transposed
from kbf_tracker.core.cues.window import Window
from kbf_tracker.core.geometry import pose_axes

# Every ellipse is read at the same points (2, m), in units of its sides.
_SQUARE = (np.mgrid[:20, :20].reshape(2, -1) + 0.5) / 20 - 0.5
_GRID = _SQUARE[:, (_SQUARE**2).sum(axis=0) < 0.25].astype(np.float32)
_PROFILE = 1 - 4 * (_GRID.astype(float) ** 2).sum(axis=0)
_KERNEL = _PROFILE / _PROFILE.sum()
_KERNEL_GRADIENTS = 8 * _GRID / _PROFILE.sum()
# What pure noise adds to an eigenvalue of eq 26's A'A, for each bin that is in use.
_CHANCE_EIGENVALUE = (_KERNEL_GRADIENTS[0] ** 2).sum() / 4
# About a tenth of the eigenvalues of a target with four distinct quadrants.
_WEAK_EIGENVALUE = 0.3
_TINY = 1e-12


@dataclass(frozen=True, eq=False)
class EllipseHistograms:
    """The histogram of any ellipse in a `window`, whose pixels fall in `bins`."""

    window: Window
    bins: Array
    bin_count: int

    def __call__(self, poses: Array) -> Array:
        """(n, 5) -> (n, bin_count). Points out of view count nothing."""
        return self._sums(self._slots(poses), _KERNEL)

    def shift(self, poses: Array, sought_roots: Array) -> Array:
        """One mean-shift step towards the histogram with the `sought_roots` (eqs 9 and 10).

        This kernel's profile has a constant slope, so the paper's g drops out.
        """
        slots = self._slots(poses)
        ratios = np.zeros((len(poses), self.bin_count + 1))
        ratios[:, :-1] = sought_roots / np.sqrt(self._sums(slots, _KERNEL) + _TINY)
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
        """Eq 23's A (n, bins, 2): the roots' derivatives by the centre, in target sides."""
        slots = self._slots(poses)
        gradients = np.stack([self._sums(slots, axis) for axis in _KERNEL_GRADIENTS], axis=2)
        # One point more in each bin keeps a lone point on the rim from outweighing the rest.
        return gradients / (2 * np.sqrt(self._sums(slots, _KERNEL) + _KERNEL.mean()))[..., None]

    def _slots(self, poses: Array) -> Array:
        """Each point's places (n, m, c) in the poses' histograms, laid end to end.

        Every histogram has one more bin, for the points that are out of view.
        """
        axes = (self.window.inverse_axes @ pose_axes(poses)).astype(np.float32)
        centres = (self.window.locate(poses[:, :2]) - 0.5).astype(np.float32)
        columns, rows = (axes @ _GRID + centres[..., None]).swapaxes(0, 1)
        outside = (self.bin_count,) * 3
        bins = cv2.remap(self.bins, columns, rows, cv2.INTER_NEAREST, borderValue=outside)
        firsts = np.arange(len(poses)) * (self.bin_count + 1)
        return bins.reshape(*columns.shape, -1) + firsts[:, None, None]

    def _sums(self, slots: Array, values: Array) -> Array:
        """The points' values (m,) added up in each bin: (n, bins)."""
        count, _, channels = slots.shape
        weights = np.tile(values.repeat(channels) / channels, count)
        sums = np.bincount(slots.ravel(), weights, minlength=count * (self.bin_count + 1))
        return sums.reshape(count, -1)[:, :-1]
