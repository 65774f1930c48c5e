"""One-dimensional correlation filters along log size, log aspect ratio and angle.

After Danelljan, Häger, Khan and Felsberg, "Accurate Scale Estimation for Robust Visual Tracking".
Each method works on the first a of the three axes.
"""

from copy import copy

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.correlation.features import CELL, cell_features
from kbf_tracker.core.cues.window import Window
from kbf_tracker.core.geometry import ANGLE, LOG_ASPECT, LOG_SIZE, own_sides, pose_axes, sides

# The numbers here are tuned.
# Patches are taken this far apart along each axis, and this many to either side.
_STEPS = (0.09, 0.13, 0.12)
_REACH = 3
_CELLS = 42
# A patch's sides in the target's.
_MARGIN = 1.15
_LABEL_WIDTH = 0.7
_RIDGE = 1e-3
# The share of the first model in every response, which limits drift.
_ANCHOR = 0.33


class ShapeFilter:
    """Learns how the target at a full `pose` in `window` looks when its shape is a little off."""

    def __init__(self, window: Window, pose: Array) -> None:
        elongation = np.clip(np.exp(pose[LOG_ASPECT] / 2), 0.5, 2)
        columns, rows = (round(_CELLS**0.5 * elongation**power) for power in (1, -1))
        taper = np.outer(np.hanning(rows + 2)[1:-1], np.hanning(columns + 2)[1:-1])
        self._taper = np.sqrt(taper).astype(np.float32)

        ticks, fine_ticks = np.arange(-_REACH, _REACH + 1), np.linspace(-_REACH, _REACH, 65)
        self._steps = np.array(_STEPS)
        changes = ticks[:, None] * (np.eye(5)[LOG_SIZE:] * self._steps[:, None])[:, None]
        self._grids = _patch_grids(pose, changes, CELL * columns, CELL * rows)
        self.offsets = np.outer(self._steps, fine_ticks)
        self._turns = 2j * np.pi * np.arange(1, _REACH + 1) / len(ticks)
        forward = np.exp(-np.outer(self._turns, ticks)) * np.hanning(len(ticks) + 2)[1:-1]
        # Rows that sum to zero ignore what all the patches share.
        self._forward = (forward - forward.mean(axis=1, keepdims=True)).astype(np.complex64)
        label = np.exp(0.5 * (_LABEL_WIDTH * self._turns) ** 2).real
        self._back = np.exp(np.outer(self._turns, fine_ticks)) * (label / label.sum())[:, None]

        self._model = self.spectrum(window, pose, axes=len(_STEPS))
        self._energy = _energy(self._model)
        self._first = self._model.copy()

    def spectrum(self, window: Window, pose: Array, axes: int) -> Array:
        """The features of patches around a pose, transformed along each axis: (a, 3, features).

        The window must have the pose's angle.
        """
        (x, y), (width, height) = window.centre_of(pose), own_sides(pose)
        wide, high = window.step.tolist()
        across, down = self._grids[:, :axes].reshape(2, -1, self._grids.shape[-1])
        across, down = across * (width / wide) + (x - 0.5), down * (height / high) + (y - 0.5)
        patches = cv2.remap(
            window.pixels, across, down, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE
        )
        features = cell_features(patches, interpolate=True)
        features = features.reshape(len(features), -1, *self._taper.shape) * self._taper
        return self._forward @ features.swapaxes(0, 1).reshape(axes, 2 * _REACH + 1, -1)

    def response(self, spectrum: Array) -> Array:
        """The match at each of `offsets` from the pose, (a, 65)."""
        model, energy = self._model[: len(spectrum)], self._energy[: len(spectrum)]
        ridge = _RIDGE * sum(energy.flat) / energy.size + 1e-9
        model = model + _ANCHOR * (self._first[: len(spectrum)] - model)
        product = (spectrum * model.conj()).sum(axis=2) / (energy + ridge)
        return (product @ self._back).real

    def adapted(self, spectrum: Array, offsets: Array, rate: float) -> "ShapeFilter":
        """The filter after patches whose target is `offsets` (3,) from the pose at their middle."""
        later = copy(self)
        later._model, later._energy = self._model.copy(), self._energy.copy()
        axes = len(spectrum)
        later._model[:axes] += rate * (spectrum * self._shifts(offsets)[:axes] - self._model[:axes])
        later._energy[:axes] += rate * (_energy(spectrum) - self._energy[:axes])
        return later

    def realigned(self, offsets: Array) -> "ShapeFilter":
        """The filter that peaks `offsets` (3,) further on, and is anchored as it then is."""
        later = copy(self)
        later._model = later._first = self._model * self._shifts(offsets)
        return later

    def _shifts(self, offsets: Array) -> Array:
        """What moves the content of a spectrum back by `offsets` (3,)."""
        turns = (offsets / self._steps)[:, None] * self._turns
        return np.exp(turns).astype(np.complex64)[..., None]


def _patch_grids(pose: Array, changes: Array, columns: int, rows: int) -> Array:
    """The pixels (2, a, n, rows, columns) of patches at `changes` (a, n, 5) from a full pose.

    They are in the pose's sides from its centre, so they serve later poses too.
    """
    upright = np.append(pose[:ANGLE], 0)
    maps = pose_axes(upright + changes.reshape(-1, 5)) / sides(upright)[:, None]
    lines = [(np.arange(count) + 0.5) / count - 0.5 for count in (columns, rows)]
    grids = maps.swapaxes(0, 1) @ (_MARGIN * np.stack(np.meshgrid(*lines))).reshape(2, -1)
    return grids.reshape(2, *changes.shape[:2], rows, columns).astype(np.float32)


def _energy(spectrum: Array) -> Array:
    return np.square(spectrum.view(np.float32)).sum(axis=2)
