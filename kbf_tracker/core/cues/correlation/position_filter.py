"""A correlation filter no larger than its target, trained against the real surroundings.

The objective is that of Li, Tian, Zuo, Zhang and Yang, "Learning Spatial-Temporal Regularized
Correlation Filters for Visual Tracking": fit the newest frame, stay near the last filter, and be
zero off the target. Each frame takes one step of the alternating direction method of multipliers.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import fft

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.correlation.features import cell_features, mean_colour
from kbf_tracker.core.cues.correlation.framing import CLOSE, SUPPORT, WIDE
from kbf_tracker.core.cues.correlation.partial_dft import PartialDft
from kbf_tracker.core.cues.window import Window

UPSAMPLING = 2
# The numbers below are tuned. The label's width is in target sizes.
_LABEL_WIDTH = 0.062
_PENALTY = 6.0
_DUAL_MEMORY = 0.9
_FIRST_STEPS = 8
# The filter's sides in the target's, which keeps most of the background out.
_PAD = 1.02
# The share of the wide window, from its border inwards, that fades.
_FADING = 0.6
# The share of the first filter in every response, which limits drift.
_ANCHOR = 0.15


def _from_middle(cells: int) -> Array:
    return np.abs(np.arange(cells) - (cells - 1) / 2)


def _square_dft(cells: int, places: Array) -> PartialDft:
    return PartialDft((cells, cells), places, places)


_FADE = np.sin(np.pi / 2 * np.minimum((1 - 2 * _from_middle(WIDE) / WIDE) / _FADING, 1)) ** 2
_TAPER = np.outer(_FADE, _FADE).astype(np.float32)
_FREQUENCIES = np.dstack(np.meshgrid(np.fft.rfftfreq(WIDE), np.fft.fftfreq(WIDE))).astype("f")
_WIDE_SUPPORT = _square_dft(WIDE, np.arange(SUPPORT) + (WIDE - SUPPORT) // 2)
_WIDE_SHIFTS = _square_dft(WIDE, np.arange(WIDE * UPSAMPLING) / UPSAMPLING - WIDE / 2)
_CLOSE_CELLS = _square_dft(CLOSE, np.arange(CLOSE))
_CLOSE_SUPPORT = _square_dft(CLOSE, np.arange(SUPPORT) + (CLOSE - SUPPORT) // 2)
# Any further, and the filter would wrap around the close window.
_CLOSE_REACH = UPSAMPLING * (CLOSE - SUPPORT) // 2 + 1
_CLOSE_SHIFTS = _square_dft(CLOSE, np.arange(-_CLOSE_REACH, _CLOSE_REACH + 1) / UPSAMPLING)


class Surroundings(NamedTuple):
    """A wide window's features: their `spectrum`, and the means that were taken from them.

    neutral (3,) is the window's mean colour, and levels (channels, 1, 1) its mean features.
    """

    spectrum: Array
    neutral: Array
    levels: Array

    @classmethod
    def of(cls, window: Window) -> Surroundings:
        neutral = mean_colour(window.pixels)
        features = cell_features(window.pixels, neutral)
        levels = features.sum(axis=(1, 2), keepdims=True) / WIDE**2
        return cls(fft.rfft2((features - levels) * _TAPER), neutral, levels)


@dataclass(frozen=True, eq=False)
class PositionFilter:
    """`mask` (SUPPORT, SUPPORT) covers the target. The other arrays are wide spectra.

    `neutral` and `levels` are those of the surroundings that were learned last.
    """

    mask: Array
    label: Array
    first: Array
    latest: Array
    dual: Array
    neutral: Array
    levels: Array

    @classmethod
    def of(cls, seen: Surroundings, target_cells: Array) -> PositionFilter:
        """Learns the target of `target_cells` (2,) in the middle of its surroundings."""
        covered = np.maximum(_PAD * target_cells, 2)[:, None] / 2 + 0.5 - _from_middle(SUPPORT)
        across, down = np.clip(covered, 0, 1).astype(np.float32)
        variance = _LABEL_WIDTH**2 * float(target_cells.prod())
        squares = np.square(_FREQUENCIES).sum(axis=2)
        label = 2 * np.pi * variance * np.exp(-2 * np.pi**2 * variance * squares)
        zero = np.zeros_like(seen.spectrum)
        blank = cls(np.outer(down, across), label, zero, zero, zero, seen.neutral, seen.levels)
        latest, dual = blank._solve(seen.spectrum, inertia=0.0, steps=_FIRST_STEPS)
        return replace(blank, first=_ANCHOR / (1 - _ANCHOR) * latest, latest=latest, dual=dual)

    def response(self, seen: Surroundings) -> Array:
        """The match at every half cell, (2 WIDE, 2 WIDE); entry (WIDE, WIDE) is the middle."""
        return _WIDE_SHIFTS.values((seen.spectrum * self._anchored.conj()).sum(axis=0))

    def adapted(self, seen: Surroundings, offset: Array, inertia: float) -> PositionFilter:
        """The filter after surroundings whose target is `offset` (2,) cells from the middle."""
        latest, dual = self._solve(seen.spectrum * _turns(offset), inertia, steps=1)
        return replace(self, latest=latest, dual=dual, neutral=seen.neutral, levels=seen.levels)

    def recentred(self, shift: Array) -> PositionFilter:
        """The filter that peaks `shift` (2,) cells further on."""
        turns = _turns(shift)
        first, latest, dual = (turns * own for own in (self.first, self.latest, self.dual))
        return replace(self, first=first, latest=latest, dual=dual)

    @cached_property
    def close_template(self) -> Array:
        """What a close window's spectrum is multiplied by."""
        return _CLOSE_SUPPORT.spectra(_WIDE_SUPPORT.values(self._anchored)).conj()

    @cached_property
    def _anchored(self) -> Array:
        return (1 - _ANCHOR) * (self.latest + self.first)

    def _solve(self, spectrum: Array, inertia: float, steps: int) -> tuple[Array, Array]:
        """The filter and its dual after so many steps."""
        latest, dual, conjugate = self.latest, self.dual, spectrum.conj()
        energy = (spectrum * conjugate).sum(axis=0).real
        gains = 1 / (energy + (_PENALTY + inertia) * float(energy.mean()) + 1e-6)
        for _ in range(steps):
            # At each frequency the fit has rank one, so Sherman and Morrison's formula solves it.
            free = latest - dual * (_PENALTY / (_PENALTY + inertia))
            free += spectrum * ((self.label - (conjugate * free).sum(axis=0)) * gains)
            free += dual
            latest = _WIDE_SUPPORT.spectra(_WIDE_SUPPORT.values(free) * self.mask)
            dual = (free - latest) * _DUAL_MEMORY
        return latest, dual


def close_responses(filters: Sequence[PositionFilter], windows: Sequence[Window]) -> Array:
    """Each filter's match at the half cells about the middle of its close window, (n, 15, 15)."""
    pairs = zip(filters, windows, strict=True)
    features = [cell_features(window.pixels, own.neutral) - own.levels for own, window in pairs]
    spectra = _CLOSE_CELLS.spectra(np.array(features))
    spectra *= np.array([own.close_template for own in filters])
    return _CLOSE_SHIFTS.values(spectra.sum(axis=1))


def _turns(offset: Array) -> Array:
    """What moves the content of a wide spectrum back by `offset` (2,) cells."""
    return np.exp(2j * np.pi * (_FREQUENCIES @ offset.astype(np.float32)))
