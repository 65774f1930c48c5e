"""A correlation filter no larger than its target, trained against the real surroundings.

The objective is that of Li, Tian, Zuo, Zhang and Yang, "Learning Spatial-Temporal Regularized
Correlation Filters for Visual Tracking": fit the newest frame, stay near the last filter, and be
zero off the target. Each frame takes one step of the alternating direction method of multipliers.
"""

from copy import copy

import numpy as np
from scipy import fft

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.correlation.partial_dft import PartialDft

UPSAMPLING = 2
# The numbers below are tuned. The label's width is in target sizes.
_LABEL_WIDTH = 0.062
_PENALTY = 6.0
_DUAL_MEMORY = 0.9
_FIRST_STEPS = 8
# The filter's sides in the target's, which keeps most of the background out.
_PAD = 1.02
# The share of the window, from its border inwards, that fades.
_TAPER = 0.6
# The share of the first filter in every response, which limits drift.
_ANCHOR = 0.15


class PositionFilter:
    """Learns the target of `target_cells` (2,) in the middle of `features` (channels, r, c)."""

    def __init__(self, features: Array, target_cells: Array) -> None:
        shape = rows, columns = features.shape[1:]
        self._taper = np.outer(_taper(rows), _taper(columns)).astype(np.float32)
        down, across = _coverage(rows, target_cells[1]), _coverage(columns, target_cells[0])
        self._mask = np.outer(down[down > 0], across[across > 0]).astype(np.float32)
        self._on_target = PartialDft(shape, np.flatnonzero(down), np.flatnonzero(across))
        self._at_shifts = PartialDft(shape, _shifts(rows), _shifts(columns))
        self._frequencies = np.fft.rfftfreq(columns), np.fft.fftfreq(rows)[:, None]
        variance = _LABEL_WIDTH**2 * target_cells.prod()
        squares = self._frequencies[0] ** 2 + self._frequencies[1] ** 2
        label = 2 * np.pi * variance * np.exp(-2 * np.pi**2 * variance * squares)
        self._label = label.astype(np.float32)
        spectrum = self.spectrum(features)
        self._filter, self._dual = np.zeros_like(spectrum), np.zeros_like(spectrum)
        for _ in range(_FIRST_STEPS):
            self._step(spectrum, inertia=0.0)
        self._first = _ANCHOR / (1 - _ANCHOR) * self._filter

    def spectrum(self, features: Array) -> Array:
        """A window's features as the other methods take them."""
        return fft.rfft2((features - features.mean(axis=(1, 2), keepdims=True)) * self._taper)

    def response(self, spectrum: Array) -> Array:
        """The match at every half cell, (2 r, 2 c); entry (r, c) is the window's middle."""
        match = (spectrum * (self._filter + self._first).conj()).sum(axis=0)
        return self._at_shifts.values((1 - _ANCHOR) * match)

    def adapted(self, spectrum: Array, offset: Array, inertia: float) -> "PositionFilter":
        """The filter after a window whose target is `offset` (2,) cells from the middle."""
        later = copy(self)
        later._step(spectrum * self._turns(offset), inertia)
        return later

    def recentred(self, shift: Array) -> "PositionFilter":
        """The filter that peaks `shift` (2,) cells further on."""
        later, turns = copy(self), self._turns(shift)
        later._filter, later._dual = self._filter * turns, self._dual * turns
        later._first = self._first * turns
        return later

    def _turns(self, offset: Array) -> Array:
        """What moves the content of a spectrum back by `offset` (2,) cells."""
        phases = self._frequencies[0] * offset[0] + self._frequencies[1] * offset[1]
        return np.exp(2j * np.pi * phases.astype(np.float32))

    def _step(self, spectrum: Array, inertia: float) -> None:
        conjugate = spectrum.conj()
        energy = (spectrum * conjugate).real.sum(axis=0)
        stiffness = (_PENALTY + inertia) * float(energy.mean()) + 1e-6
        # At each frequency the fit has rank one, so Sherman and Morrison's formula solves it.
        free = self._filter - self._dual * (_PENALTY / (_PENALTY + inertia))
        free += spectrum * ((self._label - (conjugate * free).sum(axis=0)) / (energy + stiffness))
        free += self._dual
        self._filter = self._on_target.spectra(self._on_target.values(free) * self._mask)
        self._dual = (free - self._filter) * _DUAL_MEMORY


def _from_middle(cells: int) -> Array:
    return np.abs(np.arange(cells) - (cells - 1) / 2)


def _taper(cells: int) -> Array:
    return np.sin(np.pi / 2 * np.minimum((1 - 2 * _from_middle(cells) / cells) / _TAPER, 1)) ** 2


def _coverage(cells: int, side: float) -> Array:
    """How much of each cell in a line the target covers."""
    return np.clip(max(_PAD * side, 2) / 2 + 0.5 - _from_middle(cells), 0, 1)


def _shifts(cells: int) -> Array:
    return np.arange(cells * UPSAMPLING) / UPSAMPLING - cells / 2
