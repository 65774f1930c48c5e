"""One-dimensional correlation filters along log size, log aspect ratio and angle.

After Danelljan, Häger, Khan and Felsberg, "Accurate Scale Estimation for Robust Visual Tracking".
Each function works on the first a of the three axes.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.correlation.closeup import Closeup
from kbf_tracker.core.cues.correlation.features import CELL, cell_features, mean_colour
from kbf_tracker.core.geometry import LOG_SIZE, pose_axes

# The numbers here are tuned.
# Patches are taken this far apart along each axis, and this many to either side.
_STEPS = np.array([0.09, 0.13, 0.12])
_REACH = 3
# A patch's side in cells, and in the target's sides.
_CELLS = 6
_MARGIN = 1.15
_LABEL_WIDTH = 0.7
_RIDGE = 1e-3
# The share of the first model in every response, which limits drift.
_ANCHOR = 0.33

_SIDE = CELL * _CELLS
_LINE = _MARGIN * ((np.arange(_SIDE) + 0.5) / _SIDE - 0.5)
# A patch's pixels, in target sides from its centre, as homogeneous points (3, pixels).
_GRID = np.array(np.meshgrid(_LINE, _LINE, 1), np.float32).reshape(3, -1)
_FADE = np.sqrt(np.hanning(_CELLS + 2)[1:-1])
_TAPER = np.outer(_FADE, _FADE).astype(np.float32)
_TICKS, _FINE_TICKS = np.arange(-_REACH, _REACH + 1), np.linspace(-_REACH, _REACH, 65)
_CHANGES = _TICKS[:, None] * (np.eye(5)[LOG_SIZE:] * _STEPS[:, None])[:, None]
_TURNS = 2j * np.pi * np.arange(1, _REACH + 1) / len(_TICKS)
_WAVES = np.exp(-np.outer(_TURNS, _TICKS)) * np.hanning(len(_TICKS) + 2)[1:-1]
# Rows that sum to zero ignore what all the patches share.
_FORWARD = (_WAVES - _WAVES.mean(axis=1, keepdims=True)).astype(np.complex64)
_LABEL = np.exp(0.5 * (_LABEL_WIDTH * _TURNS) ** 2).real
_BACK = np.exp(np.outer(_TURNS, _FINE_TICKS)) * (_LABEL / _LABEL.sum())[:, None]
# The changes (3, 65) along each axis at which a response is given.
OFFSETS = np.outer(_STEPS, _FINE_TICKS)


@dataclass(frozen=True, eq=False)
class ShapeFilter:
    """How a target looks when its shape is a little off: spectra, and the latest one's energy."""

    first: Array
    latest: Array
    energy: Array

    @classmethod
    def of(cls, closeup: Closeup) -> ShapeFilter:
        spectrum = shape_spectra([closeup], axes=len(_STEPS))[0]
        return cls(spectrum, spectrum, _energy(spectrum))

    def response(self, spectrum: Array) -> Array:
        """The match at each of `OFFSETS` from the closeup's pose, (a, 65)."""
        axes = len(spectrum)
        model, energy = self.latest[:axes], self.energy[:axes]
        model = model + _ANCHOR * (self.first[:axes] - model)
        ridge = _RIDGE * energy.sum() / energy.size + 1e-9
        return ((spectrum * model.conj()).sum(axis=2) / (energy + ridge) @ _BACK).real

    def adapted(self, spectrum: Array, offsets: Array, rate: float) -> ShapeFilter:
        """The filter after patches whose target is `offsets` (3,) from the pose at their middle."""
        axes, latest, energy = len(spectrum), self.latest.copy(), self.energy.copy()
        shifts = np.exp((offsets / _STEPS)[:axes, None] * _TURNS).astype(np.complex64)
        latest[:axes] += rate * (spectrum * shifts[..., None] - latest[:axes])
        energy[:axes] += rate * (_energy(spectrum) - energy[:axes])
        return ShapeFilter(self.first, latest, energy)


def shape_spectra(closeups: Sequence[Closeup], axes: int) -> Array:
    """The features of patches around each pose, transformed along each axis: (n, a, 3, length)."""
    count, changes = len(closeups), _CHANGES[:axes].reshape(-1, 5)
    poses = np.array([own.pose for own in closeups])[:, None] + changes
    to_windows = np.array([own.window.inverse_axes for own in closeups])[:, None]
    maps = np.empty((count, len(changes), 2, 3), np.float32)
    maps[..., :2] = to_windows @ pose_axes(poses.reshape(-1, 5)).reshape(count, -1, 2, 2)
    maps[..., 2] = np.array([own.centre for own in closeups])[:, None]
    points = (maps.swapaxes(1, 2) @ _GRID).reshape(count, 2, -1, _SIDE)
    patches = np.array(
        [
            cv2.remap(own.window.pixels, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
            for own, (x, y) in zip(closeups, points, strict=True)
        ]
    )
    neutrals = np.array([mean_colour(own) for own in patches]).repeat(len(changes), axis=0)
    features = cell_features(patches.reshape(-1, _SIDE, _SIDE, 3), neutrals) * _TAPER
    return _FORWARD @ features.reshape(count, axes, len(_TICKS), -1)


def _energy(spectrum: Array) -> Array:
    return np.square(spectrum.view(np.float32)).sum(axis=2)
