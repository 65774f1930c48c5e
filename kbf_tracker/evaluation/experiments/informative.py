"""Likelihoods that say something of every coordinate, for a random walk with unit steps.

Each takes the true state (d,) and a generator, and makes one step's measurement.
"""

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.papers.integral.image import IntegralImage
from kbf_tracker.core.cues.window import Window
from kbf_tracker.core.filters.base import Likelihood
from kbf_tracker.evaluation.experiments.simulation import NoisyFunction

GAUSSIAN_DEVIATION = 0.5
_FALSE_PEAK_DISTANCE = 4.0

_COLOURS = 16
_BLOCK = 20
_VIEW = 10 * _BLOCK
_OBJECT_SIDES = np.array([30.0, 40.0])
_SIZE_UNIT = 0.1
_SHARPNESS = 50.0
# Quadrant i of an object has colour i in its inner half, and colour 4 in its outer.
_TEMPLATE = np.hstack([np.eye(4), np.ones((4, 1))]) / 2


def gaussian(truth: Array, rng: np.random.Generator) -> Likelihood:
    """One for which the Kalman filter is exact."""
    seen = rng.normal(truth, GAUSSIAN_DEVIATION)
    return NoisyFunction(seen, lambda states: states, GAUSSIAN_DEVIATION, len(truth))


def two_peaks(truth: Array, rng: np.random.Generator) -> Likelihood:
    """That Gaussian, and an equally strong false one in a random direction."""
    direction = rng.standard_normal(len(truth))
    away = _FALSE_PEAK_DISTANCE * direction / np.linalg.norm(direction)
    true = gaussian(truth, rng)
    return Likelihood(lambda states: np.logaddexp(true(states), true(states - away)), len(truth))


def cone(truth: Array, rng: np.random.Generator) -> Likelihood:
    """A rough cone that levels off far from its tip, as image likelihoods do."""
    seen, roughness = rng.laplace(truth, 0.25), np.random.default_rng(rng.integers(2**32))

    def log_density(states: Array) -> Array:
        return roughness.normal(30 * np.expm1(-np.abs(states - seen).sum(axis=1) / 15), 0.3)

    return Likelihood(log_density, len(truth))


def histograms(truth: Array, rng: np.random.Generator, pixels_a_unit: float) -> Likelihood:
    """Histograms in 2 x 2 cells, of five-coloured objects rendered among coloured blocks.

    Each object has four coordinates: its centre, and the logarithms of its sides.
    """
    objects = truth.reshape(-1, 4)
    pictures = [_render(_boxes(own[None], pixels_a_unit)[0], rng) for own in objects]

    def log_density(states: Array) -> Array:
        total = np.zeros(len(states))
        for picture, own in zip(pictures, np.split(states, len(objects), axis=1), strict=True):
            shares, in_view = picture.means(_boxes(own, pixels_a_unit), cells=(2, 2))
            total += np.sqrt(shares * _TEMPLATE).sum(axis=2).mean(axis=1) * in_view - 1
        return _SHARPNESS * total

    return Likelihood(log_density, len(truth))


def _boxes(states: Array, pixels_a_unit: float) -> Array:
    """Left, top, right, bottom: (n, 4) -> (n, 4)."""
    centres, half = (
        pixels_a_unit * states[:, :2],
        _OBJECT_SIDES * np.exp(_SIZE_UNIT * states[:, 2:]) / 2,
    )
    return np.hstack([centres - half, centres + half])


def _render(box: Array, rng: np.random.Generator) -> IntegralImage:
    colours = (
        rng.integers(_COLOURS, size=(_VIEW // _BLOCK,) * 2).repeat(_BLOCK, 0).repeat(_BLOCK, 1)
    )
    offsets = np.arange(_VIEW) + 0.5 - _VIEW / 2
    across, down = (2 * np.abs(offsets) / side for side in box[2:] - box[:2])
    reach = np.maximum(across, down[:, None])
    quadrants = 2 * (offsets[:, None] > 0) + (offsets > 0)
    colours = np.select([reach**2 < 0.5, reach < 1], [quadrants, 4], colours)
    window = Window(colours, (box[:2] + box[2:] - _VIEW) / 2, np.ones(2))
    return IntegralImage(window, np.eye(_COLOURS, 5, dtype=np.uint8).take(colours, axis=0))
