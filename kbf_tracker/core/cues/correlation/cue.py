"""Scores poses by correlation filters that are learned online."""

import math
from copy import copy
from dataclasses import dataclass

import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.base import Cue, Search, peaks_at
from kbf_tracker.core.cues.correlation.features import CELL, build_tables, cell_features
from kbf_tracker.core.cues.correlation.flow import growth_between
from kbf_tracker.core.cues.correlation.peaks import local_maxima
from kbf_tracker.core.cues.correlation.position_filter import UPSAMPLING, PositionFilter
from kbf_tracker.core.cues.correlation.shape_filter import ShapeFilter
from kbf_tracker.core.cues.typical_score import TypicalScore
from kbf_tracker.core.cues.window import Window, value_at, values_at
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.geometry import ANGLE, LOG_SIZE, Pair, own_sides, sides
from kbf_tracker.core.parameters import Settings, parameter

# The numbers here are tuned.
# The window is the target plus this many sizes, resampled to about _CELLS squared cells.
_CONTEXT = 3.2
_CELLS = 35
# Few lengths are allowed, so that targets share the tables that depend on them.
_LENGTHS = np.array([8, 12, 16, 20, 24, 28, 30, 32, 36, 40, 48, 54, 60, 72, 80, 96])
_PIXELS_A_SHIFT = CELL / UPSAMPLING
_SHAPE_SHARPNESS = 20.0
_SHAPE_RATE = 0.05
# The centre's filter skips one routine frame in so many.
_LEARNING_PERIOD = 2
# The shape's patches show the target only if they were taken this near to it, in sizes.
_NEAR = 0.15
# No later frame matches as well as the one that was learned, so the typical match starts lower.
_FIRST_MATCH = 0.8
# The estimate lags behind a change of shape, and learning at it would teach the lag. So the shape
# filter learns this far from the estimate towards the shape that it measured.
_OWN_SHAPE = 0.55


@dataclass(frozen=True)
class CorrelationSettings(Settings):
    sharpness: float = parameter(15.0, "Log-likelihood of a typical match.", low=0.1, high=1000)
    inertia: float = parameter(
        12.0, "Weight of the past against one frame in learning.", low=1, high=1e6
    )
    anchored: bool = parameter(True, "Keep to its own centre; false lets other cues move it.")
    flow_gain: float = parameter(
        1.25, "Factor on the growth that optical flow measures.", low=0, high=3
    )
    shape_period: int = parameter(
        2, "While all is well, the shape is measured in one frame in so many.", low=1, high=100
    )


class CorrelationCue(Cue):
    """The sum of a match for the centre and, taken at the likeliest centre, one for the shape.

    To save time, routine frames take turns to learn the centre's filter and to measure the shape.
    """

    settings_type = CorrelationSettings
    settings: CorrelationSettings

    def __init__(self, settings: CorrelationSettings, frame: Array, pose: Array) -> None:
        super().__init__(settings, frame, pose)
        extent = sides(pose) + _CONTEXT * np.exp(pose[LOG_SIZE])
        wanted = _CELLS * extent / np.sqrt(extent.prod())
        cells = _LENGTHS[np.abs(_LENGTHS - wanted[:, None]).argmin(axis=1)]
        self._pixels = (CELL * int(cells[0]), CELL * int(cells[1]))
        self._target_pixels = CELL * cells * sides(pose) / extent
        window = self._cut(frame, pose[:2], pose)
        features = cell_features(window.pixels)
        self.position = PositionFilter(features, self._target_pixels / CELL)
        self.shape = ShapeFilter(window, pose)
        self.growth = 0.0
        self._last_measured = (window, pose)
        own_match = self.position.response(self.position.spectrum(features)).max()
        self.typical = TypicalScore(_FIRST_MATCH * float(own_match))

    @classmethod
    def load(cls, settings: CorrelationSettings) -> None:
        build_tables()

    def prepare(self, frame: Array, search: Search) -> "Responses":
        # Between the hypotheses, the window covers the most of them.
        window = self._cut(frame, search.centres.mean(), search.pose)
        return Responses(self, window, search)

    def adapted(self, evidence: "Responses", frame: Array, pose: Array) -> "CorrelationCue":
        cue, window = copy(self), evidence.window
        cue.typical = self.typical.including(evidence.match_at(pose))
        cue.growth, search, change = 0.0, evidence.search, pose - evidence.probe
        is_near = math.hypot(*change.tolist()[:2]) < _NEAR * math.exp(pose[LOG_SIZE])
        centre = window.centre_of(pose)
        if is_near and not self.settings.anchored:
            shift = _cells_from(window.centre_of(evidence.probe), centre)
            cue.position = self.position.recentred(shift)
        if not (search.is_routine and search.is_due(_LEARNING_PERIOD)):
            offset = _cells_from((self._pixels[0] / 2, self._pixels[1] / 2), centre)
            cue.position = cue.position.adapted(evidence.spectrum, offset, self.settings.inertia)
        if evidence.is_shape_turn:
            cue._last_measured = (window, pose)
            growth = growth_between(*self._last_measured, window, pose)
            cue.growth = self.settings.flow_gain * growth
        if is_near and len(evidence.shape_response):
            change += _OWN_SHAPE * (evidence.places[0] - pose)
            cue.shape = self.shape.adapted(evidence.shape_spectrum, change[LOG_SIZE:], _SHAPE_RATE)
        return cue

    def realigned(self, change: Array) -> "CorrelationCue":
        cue, (window, pose) = copy(self), self._last_measured
        shift = _cells_from(window.centre_of(pose), window.centre_of(pose + change))
        cue.position = self.position.realigned(shift)
        cue.shape = self.shape.realigned(change[LOG_SIZE:])
        return cue

    def _cut(self, frame: Array, centre: Array, pose: Array) -> Window:
        step = own_sides(pose) / self._target_pixels
        return Window.rounded(frame, centre, step, self._pixels, pose.item(ANGLE))


class Responses:
    """The filters' responses to one window."""

    def __init__(self, cue: CorrelationCue, window: Window, search: Search) -> None:
        self._cue, self.window, self.search = cue, window, search
        self._gain = cue.settings.sharpness / cue.typical.value
        self.spectrum = cue.position.spectrum(cell_features(window.pixels))
        self._response = cue.position.response(self.spectrum)
        shifts, heights = local_maxima(self._response)
        self.places = search.pose[None].repeat(len(shifts), axis=0)
        self.places[:, :2] = window.in_frame(np.array(shifts) * _PIXELS_A_SHIFT)
        likeliest = 0
        if len(heights) > 1:
            priors = search.centres.log_density(self.places[:, :2])
            likeliest = (self._gain * np.array(heights) + priors).argmax()
        self.probe = self.places[likeliest].copy()
        self.shape_response = np.empty((0, 0))
        self.is_shape_turn = search.is_due(cue.settings.shape_period)
        if self.is_shape_turn and (axes := search.dimension - LOG_SIZE):
            self.shape_spectrum = cue.shape.spectrum(window, self.probe, axes)
            self.shape_response = cue.shape.response(self.shape_spectrum)
            best = cue.shape.offsets[np.arange(axes), self.shape_response.argmax(axis=1)]
            self.places[:, LOG_SIZE : search.dimension] += best

    def log_likelihood(self, poses: Array) -> Array:
        total = self._gain * self.matches(poses)
        for axis, response in enumerate(self.shape_response):
            tried = self._cue.shape.offsets[axis] + self.probe[LOG_SIZE + axis]
            total += _SHAPE_SHARPNESS * np.interp(poses[:, LOG_SIZE + axis], tried, response)
        return total

    def confidence(self, pose: Array) -> float:
        return self._cue.typical.confidence(self.match_at(pose))

    def peaks(self) -> GaussianMixture:
        return peaks_at(self.places)

    def match_at(self, pose: Array) -> float:
        """`matches` of one full pose."""
        x, y = self.window.centre_of(pose)
        return value_at(self._response, x / _PIXELS_A_SHIFT, y / _PIXELS_A_SHIFT)

    def matches(self, poses: Array) -> Array:
        """The centre's filter at full poses: (n, 5) -> (n,)."""
        shifts = self.window.locate(poses[:, :2]) / _PIXELS_A_SHIFT
        return values_at(self._response, shifts, beyond="constant")


def _cells_from(start: Pair, end: Pair) -> Pair:
    return (end[0] - start[0]) / CELL, (end[1] - start[1]) / CELL
