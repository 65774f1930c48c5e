"""A correlation filter no larger than its target, trained against the real surroundings.

The objective is that of Li, Tian, Zuo, Zhang and Yang, "Learning Spatial-Temporal Regularized
Correlation Filters for Visual Tracking": fit the newest frame, stay near the last filter, and be
zero off the target. Each frame takes one step of the alternating direction method of multipliers.
"""

from copy import copy

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.correlation.partial_dft import PartialDft
from kbf_tracker.core.geometry import Pair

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
        whole = PartialDft(shape, np.arange(rows), np.arange(columns))
        self._tapered = whole.weighted(_taper(rows), _taper(columns))
        down, across = _coverage(rows, target_cells[1]), _coverage(columns, target_cells[0])
        on_target = PartialDft(shape, np.flatnonzero(down), np.flatnonzero(across))
        self._on_target = on_target.weighted(down[down > 0], across[across > 0])
        self._at_shifts = PartialDft(shape, _shifts(rows), _shifts(columns))
        frequencies = np.fft.rfftfreq(columns), np.fft.fftfreq(rows)[:, None]
        self._turns_across, self._turns_down = (
            (2j * np.pi * own).astype(np.complex64) for own in frequencies
        )
        variance = _LABEL_WIDTH**2 * target_cells.prod()
        squares = frequencies[0] ** 2 + frequencies[1] ** 2
        label = 2 * np.pi * variance * np.exp(-2 * np.pi**2 * variance * squares)
        self._label = label.astype(np.float32)
        spectrum = self.spectrum(features)
        self._filter, self._dual = np.zeros_like(spectrum), np.zeros_like(spectrum)
        for _ in range(_FIRST_STEPS):
            self._step(spectrum, inertia=0.0)
        self._first = _ANCHOR / (1 - _ANCHOR) * self._filter

    def spectrum(self, features: Array) -> Array:
        """A window's features as the other methods take them."""
        means = np.add.reduce(features, axis=(1, 2), keepdims=True) / features[0].size
        return self._tapered.spectra(features - means)

    def response(self, spectrum: Array) -> Array:
        """The match at every half cell, (2 r, 2 c); entry (r, c) is the window's middle."""
        match = np.add.reduce(spectrum * (self._filter + self._first).conj())
        return self._at_shifts.values((1 - _ANCHOR) * match)

    def adapted(self, spectrum: Array, offset: Pair, inertia: float) -> "PositionFilter":
        """The filter after a window whose target is `offset` cells from the middle."""
        later = copy(self)
        later._step(spectrum * self._turns(offset), inertia)
        return later

    def recentred(self, shift: Pair) -> "PositionFilter":
        """The filter that peaks `shift` cells further on."""
        later, turns = copy(self), self._turns(shift)
        later._filter, later._dual = self._filter * turns, self._dual * turns
        later._first = self._first * turns
        return later

    def realigned(self, shift: Pair) -> "PositionFilter":
        """As `recentred`, and anchored as it then is."""
        later = self.recentred(shift)
        later._first = _ANCHOR / (1 - _ANCHOR) * later._filter
        return later

    def _turns(self, offset: Pair) -> Array:
        """What moves the content of a spectrum back by `offset` cells."""
        return np.exp(self._turns_across * offset[0]) * np.exp(self._turns_down * offset[1])

    def _step(self, spectrum: Array, inertia: float) -> None:
        conjugate = spectrum.conj()
        energy = np.add.reduce(spectrum * conjugate).real
        stiffness = (_PENALTY + inertia) * float(energy.sum()) / energy.size + 1e-6
        # At each frequency the fit has rank one, so Sherman and Morrison's formula solves it.
        free = self._filter - self._dual * (_PENALTY / (_PENALTY + inertia))
        free += spectrum * ((self._label - np.add.reduce(conjugate * free)) / (energy + stiffness))
        free += self._dual
        self._filter = self._on_target.spectra(self._on_target.values(free))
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
