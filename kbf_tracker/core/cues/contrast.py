"""Target-versus-surround colour.

The pixel model is that of Bertinetto, Valmadre, Golodetz, Miksik and Torr, "Staple: Complementary
Learners for Real-Time Tracking". Subtracting a ring is ours: alone, the mean favours small boxes.
"""

import math
from copy import copy
from dataclasses import dataclass

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.cues.base import Cue, Search, peaks_at
from kbf_tracker.core.cues.colour_bins import colour_bins, target_and_surround, target_lead
from kbf_tracker.core.cues.typical_score import TypicalScore
from kbf_tracker.core.cues.window import Window, values_at
from kbf_tracker.core.density.mixture import GaussianMixture
from kbf_tracker.core.geometry import Pair, box_sides, upright_sides
from kbf_tracker.core.parameters import Settings, parameter

_WINDOW_PIXELS = 80 * 80
# The ring's outer edge, in target sides.
_RING = 1.3
_CORNERS = np.array([[-0.5, -0.5], [0.5, 0.5], [-0.5, 0.5], [0.5, -0.5]])
_BOX_AND_RING_CORNERS = np.concatenate([_CORNERS, _RING * _CORNERS])
# Of the integral image at those corners, for the box's mean less the ring's.
_CORNER_WEIGHTS = np.outer([_RING**2, -1], [1, 1, -1, -1]).ravel() / (_RING**2 - 1)
# Around the predicted centres, in target sides.
_REACH = 1.5
# Tuned: the power of its area by which a box gains, or it shrinks onto its most telling colour.
_ROOM = 0.27
# To save time, routine frames are learned only now and then, and count for those between.
_FRAMES_A_LESSON = 3


@dataclass(frozen=True)
class ContrastSettings(Settings):
    sharpness: float = parameter(13.5, "Log-likelihood of a perfect contrast.", low=0.1, high=1000)
    learning_rate: float = parameter(0.02, "Share of each sure frame in the model.", low=0, high=1)


class ContrastCue(Cue):
    """The chance that a pixel is the target's: its mean in a box less its mean in a ring around."""

    settings_type = ContrastSettings
    settings: ContrastSettings

    def __init__(self, settings: ContrastSettings, frame: Array, pose: Array) -> None:
        super().__init__(settings, frame, pose)
        self._frames_skipped = 0
        window = _window(frame, Search.at(pose))
        self._histograms = _histograms(window, colour_bins(window.pixels), pose)
        self.leads = target_lead(self._histograms)
        self.typical = TypicalScore(self.prepare(frame, Search.at(pose)).contrasts(pose[None])[0])

    @property
    def weight(self) -> float:
        """Two for colours all the target's own, and little for those that the surround shares."""
        return 2 * self.typical.value

    def prepare(self, frame: Array, search: Search) -> "ColourMap":
        return ColourMap(self, _window(frame, search), search)

    def adapted(self, evidence: "ColourMap", frame: Array, pose: Array) -> "ContrastCue":
        cue = copy(self)
        cue._frames_skipped += 1
        if evidence.is_routine and cue._frames_skipped < _FRAMES_A_LESSON:
            return cue
        rate = min(cue._frames_skipped * self.settings.learning_rate, 1)
        cue._frames_skipped = 0
        cue.typical = self.typical.including(evidence.contrasts(pose[None])[0])
        seen = _histograms(evidence.window, evidence.bins, pose)
        cue._histograms = cv2.addWeighted(self._histograms, 1 - rate, seen, rate, 0)
        cue.leads = target_lead(cue._histograms)
        return cue


class ColourMap:
    """How far each pixel of a window leans to the target."""

    def __init__(self, cue: ContrastCue, window: Window, search: Search) -> None:
        self._cue, self._expected, self.is_routine = cue, search.pose, search.is_routine
        self.window = window
        self._area = math.prod(_pixel_sides(window, search.pose))
        self.bins = colour_bins(window.pixels)
        self._leads = cue.leads.take(self.bins)
        self._sums = cv2.integral(self._leads, sdepth=cv2.CV_32F)

    def log_likelihood(self, poses: Array) -> Array:
        return self._cue.settings.sharpness * self.contrasts(poses)

    def confidence(self, pose: Array) -> float:
        return self._cue.typical.confidence(self.contrasts(pose[None])[0])

    def peaks(self) -> GaussianMixture:
        columns, rows = (int(side) | 1 for side in _pixel_sides(self.window, self._expected))
        means = cv2.blur(self._leads, (columns, rows), borderType=cv2.BORDER_CONSTANT)
        centre = self.window.in_frame(np.add(cv2.minMaxLoc(means)[3], 0.5))
        return peaks_at(np.append(centre, self._expected[2:])[None])

    def contrasts(self, poses: Array) -> Array:
        """From -1 to 1: (n, 5) -> (n,)."""
        sides = upright_sides(poses) / self.window.step
        corners = self.window.locate(poses[:, None, :2]) + sides[:, None] * _BOX_AND_RING_CORNERS
        sums = values_at(self._sums, corners.reshape(-1, 2), beyond="nearest")
        areas = sides[:, 0] * sides[:, 1]
        contrasts = sums.reshape(len(poses), -1) @ _CORNER_WEIGHTS / areas
        return contrasts * (areas / self._area) ** _ROOM


def _window(frame: Array, search: Search) -> Window:
    return Window.covering(frame, search.bounds(margin=_REACH), _WINDOW_PIXELS)


def _histograms(window: Window, bins: Array, pose: Array) -> Array:
    """Of the target and its surround, (2, bins)."""
    return target_and_surround(bins, window.centre_of(pose), _pixel_sides(window, pose))


def _pixel_sides(window: Window, pose: Array) -> Pair:
    """Of a full pose's upright box, in a window's pixels."""
    (width, height), (wide, high) = box_sides(pose), window.step.tolist()
    return width / wide, height / high
